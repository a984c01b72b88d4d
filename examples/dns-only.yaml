# Joins two of a node's interfaces, and lets nothing but DNS across. hack/demo runs this.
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
