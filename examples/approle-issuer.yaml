# An Issuer that logs in with an AppRole.
# Store the secret ID first: kubectl -n shop create secret generic vault-approle --from-file=secretId=FILE
apiVersion: halflife.dev/v1
kind: Issuer
metadata:
  name: vault-by-approle
spec:
  vault:
    server: https://vault.example.test:8200
    path: pki/sign/web
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      appRole:
        roleId: pki-shop
        secretRef: {name: vault-approle, key: secretId}
  caRootRef: {name: issuing}
