# A client's certificate for mutual TLS, with a SPIFFE ID and the default key, RSA 2048.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: checkout
spec:
  secretName: checkout-tls
  issuerRef: {name: vault}
  commonName: checkout.shop.example.test
  uris: [spiffe://example.test/ns/shop/sa/checkout]
  usages: [digital signature, client auth]
  duration: 1h
