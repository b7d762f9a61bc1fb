# An Issuer that uses a Vault token from a Secret, for a Vault that cannot reach the cluster to check a login.
# Store the token first: kubectl -n shop create secret generic vault-token --from-file=token=FILE
apiVersion: halflife.dev/v1
kind: Issuer
metadata:
  name: vault-by-token
spec:
  vault:
    server: https://vault.example.test:8200
    path: pki/sign/web
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      tokenSecretRef: {name: vault-token, key: token}
  caRootRef: {name: issuing}
