# Generated from charts/halflife by hack/generate.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: halflife-pods
  labels:
    app.kubernetes.io/name: halflife
    app.kubernetes.io/part-of: halflife
rules:
  # To annotate the pods whose files cannot wait for the kubelet. Without it, they wait up to 90 seconds.
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: halflife-pods
  labels:
    app.kubernetes.io/name: halflife
    app.kubernetes.io/part-of: halflife
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: halflife-pods
subjects:
  - kind: ServiceAccount
    name: halflife
    namespace: "halflife-system"
