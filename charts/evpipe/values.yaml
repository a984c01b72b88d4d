# docs/install.md describes every value.
image:
  repository: localhost/evpipe
  tag: dev
  pullPolicy: IfNotPresent
imagePullSecrets: []
dataplaneImage: ''

crds:
  install: true

watchNamespace: ''
replicas: 1
logLevel: info

networkPolicy:
  enabled: false
  apiServerPorts: [443, 6443]
  metricsFrom: []

monitoring:
  labels: {}
  podMonitors:
    enabled: false
    interval: ''
  rules:
    enabled: false
    runbookUrl: ''
    without: []
  dashboard:
    enabled: false
    namespace: ''
    labels: {}
    annotations: {}

resources:
  requests:
    cpu: 50m
    memory: 128Mi
  limits:
    memory: 512Mi
podAnnotations: {}
podLabels: {}
priorityClassName: ''
nodeSelector: {}
tolerations: []
affinity: {}
