{{- $settings := .Values.monitoring.dashboard }}
{{- if $settings.enabled }}
{{- $labels := $settings.labels | default (dict "grafana_dashboard" "1") }}
{{- $metadata := include "evpipe.monitoringMetadata" (list . "dashboard" $labels) | fromYaml }}
{{- range $field, $value := pick $settings "namespace" "annotations" }}
  {{- if $value }}{{ $_ := set $metadata $field $value }}{{ end }}
{{- end }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- toYaml $metadata | nindent 2 }}
data:
  evpipe.json: |
    {{- .Files.Get "files/dashboard.json" | trim | nindent 4 }}
{{- end }}
