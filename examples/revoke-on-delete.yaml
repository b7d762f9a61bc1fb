# Deleting this Certificate revokes its certificate and removes its Secret.
# The issuer's policy needs update on pki/revoke-with-key, as the one in issuing-ca.yaml has.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: preview
spec:
  secretName: preview-tls
  issuerRef: {name: vault}
  dnsNames: [preview.shop.example.test]
  duration: 1h
  deletionPolicy: Revoke
