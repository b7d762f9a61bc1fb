# An issuer that gives each namespace SPIFFE IDs under its own path, and no other kind of name.
# Its ServiceAccount is in cluster-issuer.yaml, and its Vault role in issuing-ca.yaml.
apiVersion: halflife.dev/v1
kind: ClusterIssuer
metadata:
  name: spiffe
spec:
  vault:
    server: https://vault.example.test:8200
    path: pki/sign/spiffe
    caBundleSecretRef: {name: vault-ca, key: ca.crt}
    auth:
      kubernetes:
        role: pki-spiffe
        serviceAccountRef: {name: vault-issuer}
  caRootRef: {name: issuing}
  defaults:
    duration: 1h
    privateKey: {algorithm: ECDSA}
  allow:
    uris: ["spiffe://example.test/ns/{namespace}/sa/*"]
---
apiVersion: halflife.dev/v1
kind: Certificate
metadata:
  name: payments
spec:
  secretName: payments-svid
  issuerRef: {kind: ClusterIssuer, name: spiffe}
  uris: [spiffe://example.test/ns/shop/sa/payments]
  files:
    - {name: svid.pem, content: Chain}
    - {name: svid_key.pem, content: Key}
    - {name: svid_bundle.pem, content: CA}
