# deploy/ for Kubernetes 1.29, which has no ValidatingAdmissionPolicy. The chart leaves the policy out by itself.
#
#   kubectl apply --server-side -k examples/kubernetes-1.29
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../../deploy]
patches:
  - target: {group: admissionregistration.k8s.io}
    patch: |
      $patch: delete
      kind: AnyKind
      metadata: {name: any-name}
