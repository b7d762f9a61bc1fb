{{- /* A release with `namespaces` and without the CRDs may be installed by somebody with no right across the cluster. */}}
{{- $wanted := .Values.rbac.podPolicy }}
{{- if kindIs "invalid" $wanted }}
{{- $wanted = or .Values.crds.install (not .Values.namespaces) }}
{{- end }}
{{- if and .Values.rbac.pods $wanted (semverCompare ">=1.30.0-0" .Capabilities.KubeVersion.Version) }}
{{- $metadata := include "halflife.roleMetadata" (dict "name" (print "halflife-pods." .Release.Namespace)) -}}
# The right to patch a pod includes changing its image. This policy leaves the operator only its own annotations.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
{{ $metadata }}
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
      expression: request.userInfo.username == "system:serviceaccount:{{ .Release.Namespace }}:halflife"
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
{{ $metadata }}
spec:
  policyName: halflife-pods.{{ .Release.Namespace }}
  validationActions: [Deny]
{{- end }}
