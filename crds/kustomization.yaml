# Generated from the Java types by hack/generate.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
- caroots.yaml
- certificates.yaml
- clusterissuers.yaml
- issuers.yaml
