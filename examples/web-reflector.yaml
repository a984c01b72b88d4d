# Sends web packets back to the MAC address that they came from, as a target for a traffic generator. It is not a web
# server and does not answer ARP. Two workers share the filtering, and each flow keeps its order.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: reflector
spec:
  workers: 2
  podTemplate:
    metadata:
      annotations:
        # Multus attaches this network to the pod as net1.
        k8s.v1.cni.cncf.io/networks: test-network
  interfaces:
    - name: wire
      afPacket: { device: net1 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: web
spec:
  device: reflector
  ingress:
    - interface: wire
  stages:
    - name: only-web
      schedule: ordered
      filter: { expression: tcp port 80 or tcp port 443 }
    - name: turn-round
      rewrite: { swapMacs: true }
  egress:
    interface: wire
