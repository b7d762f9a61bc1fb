# Keeps one key across renewals, for peers that pin it, in the encoding that older software reads.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: ledger
spec:
  secretName: ledger-tls
  issuerRef: {name: vault}
  dnsNames: [ledger.shop.example.test]
  privateKey: {algorithm: RSA, size: 3072, encoding: PKCS1, rotationPolicy: Never}
