{{- $monitors := .Values.monitoring.podMonitors }}
{{- if $monitors.enabled }}
{{- if and .Values.networkPolicy.enabled (empty .Values.networkPolicy.metricsFrom) }}
{{- fail "the NetworkPolicy would block Prometheus from scraping the operator: select Prometheus's pods or namespace in networkPolicy.metricsFrom" }}
{{- end }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "evpipe.monitoringMetadata" (list . "operator" .Values.monitoring.labels) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "evpipe.selector" . | nindent 6 }}
  podMetricsEndpoints:
    - port: metrics
      {{- with $monitors.interval }}
      interval: {{ . }}
      {{- end }}
      # A series about an EventDevice or a Pipeline keeps that resource's namespace.
      honorLabels: true
      relabelings:
        - { action: keep, sourceLabels: [__meta_kubernetes_pod_container_name], regex: operator }
        - { action: replace, targetLabel: job, replacement: evpipe-operator }
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  {{- include "evpipe.monitoringMetadata" (list . "dataplane" .Values.monitoring.labels) | nindent 2 }}
spec:
  namespaceSelector:
    {{- with .Values.watchNamespace }}
    matchNames: [{{ quote . }}]
    {{- else }}
    any: true
    {{- end }}
  # This is the only label that a podTemplate cannot override.
  selector:
    matchExpressions:
      - { key: evpipe.dev/device, operator: Exists }
  podMetricsEndpoints:
    - port: metrics
      {{- with $monitors.interval }}
      interval: {{ . }}
      {{- end }}
      relabelings:
        # The user's containers may have a port of the same name.
        - { action: keep, sourceLabels: [__meta_kubernetes_pod_container_name], regex: dataplane }
        - { action: replace, targetLabel: job, replacement: evpipe-dataplane }
        - { action: replace, targetLabel: device, sourceLabels: [__meta_kubernetes_pod_annotation_evpipe_dev_device_name] }
        - { action: replace, targetLabel: node, sourceLabels: [__meta_kubernetes_pod_node_name] }
{{- end }}
