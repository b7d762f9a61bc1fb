# An intermediate under a root that is kept offline. It waits until its status.pendingRequest has been signed.
apiVersion: halflife.dev/v1
kind: CARoot
metadata:
  name: factory
spec:
  vault:
    server: https://vault.example.test:8200
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      kubernetes:
        role: ca-admin
        serviceAccountRef: {name: ca-admin}
  mount: pki-factory
  ca:
    commonName: Example Factory CA
    signedBy:
      offline: {} # The signed certificate and the root go here, as certificate.
  trust:
    configMapName: factory-ca
