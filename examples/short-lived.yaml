# Renews every ten seconds, to watch it happen. Too short for a pod: a mounted Secret lags by a minute or more.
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
