# One annotation gives each Secret under tls a Certificate for its hosts.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: storefront
  annotations:
    halflife.dev/issuer: vault
spec:
  tls:
    - secretName: storefront-tls
      hosts: [store.shop.example.test]
  rules:
    - host: store.shop.example.test
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: {name: storefront, port: {number: 80}}
