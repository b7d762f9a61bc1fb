{{/* The labels of every object. Takes a dict of further labels. */}}
{{- define "halflife.labels" -}}
{{ toYaml (merge (dict "app.kubernetes.io/name" "halflife" "app.kubernetes.io/part-of" "halflife") (default dict .)) }}
{{- end }}

{{/* Takes root, name, and maybe labels. */}}
{{- define "halflife.metadata" -}}
metadata:
  name: {{ .name }}
  namespace: {{ .root.Release.Namespace | quote }}
  labels:
    {{- include "halflife.labels" .labels | nindent 4 }}
{{- end }}

{{/* The Deployments, as JSON: for each name, the flags that only it has. Its Lease has the same name. */}}
{{- define "halflife.deployments" -}}
{{- $all := dict "halflife" list }}
{{- range .Values.shards }}
{{- $_ := set $all (print "halflife-shard-" .) (list (print "--shard=" .)) }}
{{- end }}
{{- toJson $all }}
{{- end }}

{{- define "halflife.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ ternary (int64 .tag | toString) (default "" .tag | toString) (kindIs "float64" .tag) | default $.Chart.AppVersion }}{{ end }}
{{- end }}
{{- end }}

{{/* A role and its binding to the operator. Takes root, name, rules, and a namespace, which is "" for a ClusterRole. */}}
{{- define "halflife.role" }}
{{- $kind := ternary "ClusterRole" "Role" (empty .namespace) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}
{{ include "halflife.roleMetadata" . }}
rules:
  {{- .rules | trim | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ $kind }}Binding
{{ include "halflife.roleMetadata" . }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: {{ $kind }}
  name: {{ .name }}
subjects:
  - kind: ServiceAccount
    name: halflife
    namespace: {{ .root.Release.Namespace | quote }}
{{- end }}

{{- define "halflife.roleMetadata" -}}
metadata:
  name: {{ .name }}
  {{- with .namespace }}
  namespace: {{ quote . }}
  {{- end }}
  labels:
    {{- include "halflife.labels" dict | nindent 4 }}
{{- end }}

{{/* Grants rules wherever the operator serves: across the cluster, or in each of `namespaces`. Takes root, name and rules. */}}
{{- define "halflife.grant" }}
{{- range .root.Values.namespaces | default (list "") }}
{{- include "halflife.role" (dict "root" $.root "name" $.name "rules" $.rules "namespace" .) }}
{{- end }}
{{- end }}
