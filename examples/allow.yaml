# One issuer for all teams, which gives each namespace only its own names. Its ServiceAccount is in cluster-issuer.yaml.
apiVersion: halflife.dev/v1
kind: ClusterIssuer
metadata:
  name: teams
spec:
  vault:
    server: https://vault.example.test:8200
    path: pki/sign/web
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      kubernetes:
        role: pki-teams
        serviceAccountRef: {name: vault-issuer}
  caRootRef: {name: issuing}
  allow:
    dnsNames: ["*.{namespace}.example.test"]
    uris: ["spiffe://example.test/ns/{namespace}/*"]
    maxDuration: 1h
---
# Allowed in the namespace shop, and in no other.
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: basket
spec:
  secretName: basket-tls
  issuerRef: {kind: ClusterIssuer, name: teams}
  dnsNames: [basket.shop.example.test]
