# Created beside manifests/every-field.yaml. Only the EventDevice "live" gets a real agent.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: live }
spec:
  hugepages: { enabled: false }
  interfaces:
    - { name: load, generator: { profile: imix, flows: 10, rate: 500 } }
    - { name: noise, generator: { rate: 500 } }
    - { name: ring, vdev: { args: net_ring0 } }
    - { name: small, mtu: 68, discard: {} }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: checked }
spec:
  device: live
  ingress: [{ interface: load }]
  stages:
    - { name: guard, acl: { rules: [{ name: all, action: allow }] } }
    - { name: copy, mirror: { interface: small } }
    - { name: only-udp, filter: { expression: udp } }
  egress: { interface: load }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: unmatched }
spec: { device: live, ingress: [{ interface: noise, match: tcp }], egress: { interface: small } }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: extended }
spec:
  device: full
  paused: true
  ingress: [{ interface: file, overflow: drop }]
  stages:
    - { name: export, flows: { collector: ipfix } }
    - {
        name: mine,
        plugin: { name: script, config: { port: 23 }, ways: [{ name: out, next: tap }], changesFlow: true },
      }
  egress: { interface: nowhere }
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: plain }
spec:
  {
    image: 'registry.example.com/evpipe:own',
    updateStrategy: { type: OnDelete },
    interfaces: [{ name: a, tap: { device: a } }],
  }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: packed }
spec: { device: plain, ingress: [{ interface: a }], egress: { interface: a } }
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: too-small }
spec: { hugepages: { size: 2Mi }, interfaces: [{ name: a, discard: {} }] }
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: bad-pod }
spec: { podTemplate: { spec: { dnsPolicy: Wrong } }, interfaces: [{ name: a, discard: {} }] }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: no-device }
spec: { device: missing, ingress: [{ interface: a }], egress: { interface: a } }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: refused-device }
spec: { device: too-small, ingress: [{ interface: a }], egress: { interface: a } }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: no-interface }
spec: { device: full, ingress: [{ interface: missing }], egress: { interface: tap } }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: no-plugin }
spec:
  {
    device: full,
    ingress: [{ interface: tap }],
    stages: [{ name: a, plugin: { name: missing } }],
    egress: { interface: tap },
  }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: no-worker }
spec:
  {
    device: full,
    ingress: [{ interface: tap }],
    stages: [{ name: a, workers: [9], work: {} }],
    egress: { interface: tap },
  }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: second-reader }
spec: { device: full, ingress: [{ interface: xdp }], egress: { interface: tap } }
