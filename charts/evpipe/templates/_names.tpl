{{/* The name of the operator's Deployment, ServiceAccount and RBAC objects. */}}
{{- define "evpipe.name" -}}
{{- $prefix := ternary .Release.Name (printf "%s-evpipe" .Release.Name) (contains "evpipe" .Release.Name) -}}
{{ $prefix | trunc 54 | trimSuffix "-" }}-operator
{{- end }}

{{- define "evpipe.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag }}
{{- end }}

{{- define "evpipe.selector" -}}
app.kubernetes.io/name: evpipe
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/component: operator
{{- end }}

{{- define "evpipe.labels" -}}
{{ include "evpipe.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* The metadata of an object in the release's namespace. */}}
{{- define "evpipe.metadata" -}}
name: {{ include "evpipe.name" . }}
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "evpipe.labels" . | nindent 2 }}
{{- end }}

{{/* The metadata of a monitoring object. The argument is a list: the context, the name's suffix, and extra labels. */}}
{{- define "evpipe.monitoringMetadata" -}}
{{- $metadata := include "evpipe.metadata" (index . 0) | fromYaml -}}
{{- $name := printf "%s-%s" (trimSuffix "-operator" $metadata.name) (index . 1) -}}
{{ merge (dict "name" $name "labels" (deepCopy (index . 2))) $metadata | toYaml }}
{{- end }}
