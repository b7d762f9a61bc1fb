# Generated from charts/halflife by hack/generate.
# The right to patch a pod includes changing its image. This policy leaves the operator only its own annotations.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: halflife-pods.halflife-system
  labels:
    app.kubernetes.io/name: halflife
    app.kubernetes.io/part-of: halflife
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        operations: [UPDATE]
        resources: [pods]
  matchConditions:
    - name: by-halflife
      expression: request.userInfo.username == "system:serviceaccount:halflife-system:halflife"
  variables:
    - name: before
      expression: oldObject.metadata.?annotations.orValue({})
    - name: after
      expression: object.metadata.?annotations.orValue({})
  validations:
    - message: halflife may change only the annotations of a pod that start with refresh.halflife.dev/
      reason: Forbidden
      expression: >-
        object.spec == oldObject.spec
        && object.metadata.?labels == oldObject.metadata.?labels
        && object.metadata.?finalizers == oldObject.metadata.?finalizers
        && object.metadata.?ownerReferences == oldObject.metadata.?ownerReferences
        && object.metadata.?generateName == oldObject.metadata.?generateName
        && variables.before.all(key, key.startsWith("refresh.halflife.dev/") || key in variables.after)
        && variables.after.all(key, key.startsWith("refresh.halflife.dev/")
        || (key in variables.before && variables.before[key] == variables.after[key]))
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: halflife-pods.halflife-system
  labels:
    app.kubernetes.io/name: halflife
    app.kubernetes.io/part-of: halflife
spec:
  policyName: halflife-pods.halflife-system
  validationActions: [Deny]
