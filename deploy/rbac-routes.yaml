# For annotated Ingresses, Gateways and Services. Without it, the log says that they are off.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: halflife-routes
rules:
  - apiGroups: [networking.k8s.io]
    resources: [ingresses]
    verbs: [list, watch]
  - apiGroups: [gateway.networking.k8s.io]
    resources: [gateways]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [services]
    verbs: [list, watch]
  - apiGroups: [halflife.dev]
    resources: [certificates]
    verbs: [create, update, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: halflife-routes
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: halflife-routes
subjects:
  - kind: ServiceAccount
    name: halflife
    namespace: halflife-system
