# Renews every ten seconds, to watch it happen. Each renewal reaches the pods that mount the Secret at once.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: mayfly
spec:
  secretName: mayfly-tls
  issuerRef: {name: vault}
  dnsNames: [mayfly.shop.example.test]
  duration: 20s
  privateKey: {algorithm: ECDSA}
