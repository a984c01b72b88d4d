# Sets every value of the chart to something other than its default.
global: { fromParentChart: true }
image: { repository: registry.example.com/evpipe, tag: custom, pullPolicy: Always }
imagePullSecrets: [{ name: registry }]
dataplaneImage: registry.example.com/dataplane:custom
crds: { install: false }
watchNamespace: network
replicas: 3
logLevel: debug
networkPolicy:
  enabled: true
  apiServerPorts: [8443]
  metricsFrom: [{ namespaceSelector: { matchLabels: { team: monitoring } } }]
monitoring:
  labels: { release: prometheus }
  podMonitors: { enabled: true, interval: 7s }
  rules: { enabled: true, runbookUrl: 'https://example.com/runbook', without: [EvpipeLinkDown] }
  dashboard: { enabled: true, namespace: grafana, labels: { dashboard: 'yes' }, annotations: { folder: network } }
resources: { requests: { cpu: 70m, memory: 200Mi }, limits: { memory: 700Mi } }
podAnnotations: { note: custom }
podLabels: { team: network }
priorityClassName: important
nodeSelector: { role: control }
tolerations: [{ key: control, operator: Exists }]
affinity: { podAntiAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [{ topologyKey: zone }] } }
