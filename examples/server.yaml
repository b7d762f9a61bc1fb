# A server's certificate: valid for an hour, renewed after half an hour.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: web
spec:
  secretName: web-tls
  issuerRef: {name: vault}
  dnsNames: [web.shop.example.test]
  duration: 1h
  privateKey: {algorithm: ECDSA}
