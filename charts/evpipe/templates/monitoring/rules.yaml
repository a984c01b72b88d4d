{{- $settings := .Values.monitoring.rules }}
{{- if $settings.enabled }}
{{- $groups := list }}
{{- $names := list }}
{{- range $group := (.Files.Get "files/alerts.yaml" | fromYaml).groups }}
  {{- $kept := list }}
  {{- range $rule := $group.rules }}
    {{- $names = append $names $rule.alert }}
    {{- with $settings.runbookUrl }}
      {{- $_ := set $rule.annotations "runbook_url" (replace "docs/alerts.md" . $rule.annotations.runbook_url) }}
    {{- end }}
    {{- if not (has $rule.alert $settings.without) }}{{ $kept = append $kept $rule }}{{ end }}
  {{- end }}
  {{- if $kept }}{{ $groups = append $groups (set $group "rules" $kept) }}{{ end }}
{{- end }}
{{- range $settings.without }}
  {{- if not (has . $names) }}
    {{- fail (printf "monitoring.rules.without: there is no alert %q; choose from %s" . (join ", " $names)) }}
  {{- end }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "evpipe.monitoringMetadata" (list . "alerts" .Values.monitoring.labels) | nindent 2 }}
spec:
  groups:
    {{- toYaml $groups | nindent 4 }}
{{- end }}
