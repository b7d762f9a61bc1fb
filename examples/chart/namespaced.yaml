# Chart values for an operator that serves two namespaces and has no cluster-wide permissions.
#
#   helm install halflife "oci://$IMAGE/charts/halflife" -n shop -f examples/chart/namespaced.yaml
#
# An Issuer that logs in with serviceAccountRef needs the Role in examples/issuer.yaml too, bound to halflife in shop.
namespaces: [shop, billing]
# An administrator installs the CRDs once: kubectl apply --server-side -k crds
crds: {install: false}
rbac: {restarts: false, routes: false}
