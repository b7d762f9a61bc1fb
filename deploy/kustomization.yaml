# Install with: kubectl apply --server-side -k deploy
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../crds
  - namespace.yaml
  - rbac.yaml
  - rbac-restarts.yaml
  - rbac-routes.yaml
  - deployment.yaml
labels:
  - pairs:
      app.kubernetes.io/name: halflife
