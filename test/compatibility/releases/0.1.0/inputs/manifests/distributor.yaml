# The distributor scheduler, fed by a generator that ends by itself.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: distributor }
spec:
  driver: distributor
  distributor: { mode: burst }
  interfaces:
    - name: load
      generator:
        {
          profile: tcp,
          conversations: 10,
          flows: 5,
          requests: 2,
          requestBytes: 100,
          replyBytes: 200,
          seed: 1,
          source: 192.0.2.0/24,
          destination: 198.51.100.0/24,
        }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: reflect }
spec:
  device: distributor
  ingress: [{ interface: load }]
  stages: [{ name: swap, schedule: ordered, rewrite: { swapMacs: true } }]
  egress: { interface: load }
