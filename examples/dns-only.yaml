# Copies the DNS packets that arrive on one of a node's interfaces to another, as for a DNS monitor on a mirror port.
# It is one-way and drops ARP, so hosts on the two sides cannot talk to each other through it. For that, see
# firewall.yaml or the manifest in the README. hack/demo runs this file on a capture.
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
