{{- define "halflife.rules.pods" }}
# To annotate the pods whose files cannot wait for the kubelet. Without it, they wait up to 90 seconds.
- apiGroups: [""]
  resources: [pods]
  verbs: [list, watch, patch]
{{- end }}

{{- if .Values.rbac.pods }}
{{- include "halflife.grant" (dict "root" . "name" "halflife-pods" "rules" (include "halflife.rules.pods" .)) }}
{{- end }}
