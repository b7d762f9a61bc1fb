# One issuer for every namespace. The Secret and the ServiceAccount that it names live in halflife-system.
apiVersion: halflife.dev/v1
kind: ClusterIssuer
metadata:
  name: platform
spec:
  vault:
    server: https://vault.example.test:8200
    path: pki/sign/web
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      kubernetes:
        role: pki-platform
        serviceAccountRef: {name: vault-issuer}
  caRootRef: {name: issuing}
  # For Certificates that leave these fields out.
  defaults:
    duration: 1h
    privateKey: {algorithm: ECDSA}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: vault-issuer
  namespace: halflife-system
automountServiceAccountToken: false
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: vault-issuer-token
  namespace: halflife-system
rules:
  - apiGroups: [""]
    resources: [serviceaccounts/token]
    resourceNames: [vault-issuer]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: vault-issuer-token
  namespace: halflife-system
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: vault-issuer-token}
subjects:
  - {kind: ServiceAccount, name: halflife, namespace: halflife-system}
