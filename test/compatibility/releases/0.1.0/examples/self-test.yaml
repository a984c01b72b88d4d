# Makes HTTP conversations, sends them through two stages, and checks what comes back. hack/demo runs this.
# In a cluster it needs hugepages, but no network and no rights beyond `restricted` Pod Security.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: self-test
spec:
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
