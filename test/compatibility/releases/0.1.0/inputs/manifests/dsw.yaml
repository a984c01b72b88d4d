# The dsw scheduler, fed by a generator that ends by itself.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: dsw }
spec:
  driver: dsw
  interfaces:
    - name: load
      generator: { profile: udp, packets: 200, flows: 10, size: 128, ipFamily: IPv6, port: 9, skew: 1, seed: 1 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: reflect }
spec:
  device: dsw
  ingress: [{ interface: load }]
  stages: [{ name: swap, schedule: ordered, rewrite: { swapMacs: true } }]
  egress: { interface: load }
