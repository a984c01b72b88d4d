{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "evpipe.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "evpipe.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- with .Values.networkPolicy.metricsFrom }}
  ingress:
    - from:
        {{- toYaml . | nindent 8 }}
      ports:
        - port: metrics
  {{- end }}
  # Egress is restricted only by port, because no selector matches the API server or a hostNetwork dataplane pod.
  egress:
    - ports:
        {{- range .Values.networkPolicy.apiServerPorts }}
        - port: {{ . }}
        {{- end }}
        - port: 9464
{{- end }}
