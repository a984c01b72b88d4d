# Passes DNS, and nothing else, one way from one of a node's interfaces to another. hack/demo runs this.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: edge
spec:
  nodeSelector:
    role: edge
  podTemplate:
    spec:
      hostNetwork: true
  interfaces:
    - name: wan
      afPacket: { device: wan0 }
    - name: lan
      afPacket: { device: lan0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: dns
spec:
  device: edge
  ingress:
    - interface: wan
  stages:
    - name: only-dns
      filter: { expression: udp port 53 }
  egress:
    interface: lan
