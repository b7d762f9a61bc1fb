# The shortest Certificate: its lifetime and key type come from the defaults in cluster-issuer.yaml.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: search
spec:
  secretName: search-tls
  issuerRef: {kind: ClusterIssuer, name: platform}
  dnsNames: [search.shop.example.test]
