# Holds the operator, and the Secrets and ServiceAccounts that ClusterIssuers name.
apiVersion: v1
kind: Namespace
metadata:
  name: halflife-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
