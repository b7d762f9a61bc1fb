# Puts labels and annotations on the Secret, for the tools that select by them.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: api
spec:
  secretName: api-tls
  issuerRef: {name: vault}
  dnsNames: [api.shop.example.test]
  secretTemplate:
    labels: {app.kubernetes.io/part-of: shop}
    annotations: {example.test/owner: payments}
