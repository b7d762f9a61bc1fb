# Two listeners share one Secret, and so one Certificate with both hosts. The cluster needs the Gateway API's CRDs.
apiVersion: gateway.networking.k8s.io/v1
kind: Gateway
metadata:
  name: edge
  annotations:
    halflife.dev/issuer: vault
    halflife.dev/duration: 12h
    halflife.dev/private-key-algorithm: ECDSA
spec:
  gatewayClassName: example
  listeners:
    - name: catalog
      protocol: HTTPS
      port: 443
      hostname: catalog.shop.example.test
      tls:
        certificateRefs: [{name: edge-tls}]
    - name: images
      protocol: HTTPS
      port: 443
      hostname: images.shop.example.test
      tls:
        certificateRefs: [{name: edge-tls}]
