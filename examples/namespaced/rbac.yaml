# The rights of an operator that serves two namespaces and has none across the cluster. It runs in shop, with
#
#   run --namespaces=shop,billing --system-namespace=shop --leader-elect
#
# An administrator installs the CRDs once: kubectl apply --server-side -k crds
# With these Roles alone it sees no ClusterIssuer, no CARoot and no namespace's labels. An Issuer that logs in with
# serviceAccountRef needs the Role in examples/issuer.yaml too, bound to this ServiceAccount.
# Restarts and annotated routes are off. To turn either on, add the rules of deploy/rbac-restarts.yaml or
# deploy/rbac-routes.yaml to the Role halflife of every namespace that is served.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: halflife
  namespace: shop
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: halflife-leader-election
  namespace: shop
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: halflife-leader-election
  namespace: shop
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: halflife-leader-election
subjects:
  - kind: ServiceAccount
    name: halflife
    namespace: shop
---
# Each namespace that is served gets this Role and its binding.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: halflife
  namespace: shop
rules:
  - apiGroups: [halflife.dev]
    resources: [certificates, issuers]
    verbs: [get, list, watch]
  - apiGroups: [halflife.dev]
    resources: [certificates, certificates/status, issuers/status]
    verbs: [patch]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: halflife
  namespace: shop
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: halflife
subjects:
  - kind: ServiceAccount
    name: halflife
    namespace: shop
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: halflife
  namespace: billing
rules:
  - apiGroups: [halflife.dev]
    resources: [certificates, issuers]
    verbs: [get, list, watch]
  - apiGroups: [halflife.dev]
    resources: [certificates, certificates/status, issuers/status]
    verbs: [patch]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: halflife
  namespace: billing
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: halflife
subjects:
  - kind: ServiceAccount
    name: halflife
    namespace: shop
