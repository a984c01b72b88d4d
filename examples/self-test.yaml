# Generates HTTP conversations, sends them through two stages, and checks what comes back. hack/demo runs this file.
# In a cluster it needs hugepages, but no network and no rights beyond `restricted` Pod Security.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: self-test
spec:
  # By default a worker reserves a whole CPU. This light load shares one, so that other EventDevices fit on small nodes.
  resources:
    requests: { cpu: 50m }
  interfaces:
    - name: load
      generator: { profile: http, flows: 100, rate: 10000 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: self-test
spec:
  device: self-test
  ingress:
    - interface: load
  stages:
    - name: only-web
      filter: { expression: tcp port 80 }
    - name: turn-round
      rewrite: { swapMacs: true }
  egress:
    interface: load
