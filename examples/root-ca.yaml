# A self-signed root, made inside Vault, and the ServiceAccount with which the CARoots of these examples log in.
apiVersion: halflife.dev/v1
kind: CARoot
metadata:
  name: root
spec:
  vault:
    server: https://vault.example.test:8200
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      kubernetes:
        role: ca-admin
        serviceAccountRef: {name: ca-admin}
  mount: pki-root
  ca:
    commonName: Example Root CA
    duration: 3650d
  trust:
    configMapName: example-ca # In every namespace, with the key ca.crt.
  rotation:
    revision: 0 # Raise it to replace the root.
    trustDelay: 24h
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: ca-admin
  namespace: halflife-system
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: ca-admin-token
  namespace: halflife-system
rules:
  - apiGroups: [""]
    resources: [serviceaccounts/token]
    resourceNames: [ca-admin]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: ca-admin-token
  namespace: halflife-system
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: ca-admin-token}
subjects:
  - {kind: ServiceAccount, name: halflife, namespace: halflife-system}
