# Argo CD installs the chart from your copy of this repository, and syncs a folder of CAs, issuers and Certificates.
# argocd-health.yaml tells it when those are healthy.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: halflife
  namespace: argocd
spec:
  project: default
  source:
    repoURL: https://git.example.test/platform/halflife.git
    targetRevision: main
    path: charts/halflife
    helm:
      valuesObject:
        image: {repository: registry.example.test/halflife, tag: 0.1.0}
        allowedServers: ["https://vault.example.test:8200"]
  destination: {name: in-cluster, namespace: halflife-system}
  syncPolicy:
    automated: {prune: true, selfHeal: true}
    syncOptions: [CreateNamespace=true, ServerSideApply=true]
    managedNamespaceMetadata:
      labels: {pod-security.kubernetes.io/enforce: restricted}
---
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: pki
  namespace: argocd
spec:
  project: default
  source:
    repoURL: https://git.example.test/platform/cluster.git
    targetRevision: main
    path: pki
  destination: {name: in-cluster, namespace: shop}
  syncPolicy:
    automated: {prune: true, selfHeal: true}
    # Retry until the CRDs are installed. Nothing else depends on order, so there are no sync waves.
    retry: {limit: 10}
