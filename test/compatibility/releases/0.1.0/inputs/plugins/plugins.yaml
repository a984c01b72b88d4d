# Each plug-in gets one setting from its default and the others from here.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: plugins }
spec:
  workers: 2
  plugins:
    - { name: c, file: stage.so }
    - { name: ts, configMap: { name: code, key: stage.ts } }
  interfaces:
    - { name: c, mtu: 9000, tap: { device: c } }
    - { name: c-tcp, mtu: 9000, tap: { device: c-tcp } }
    - { name: ts, mtu: 9000, tap: { device: ts } }
    - { name: ts-tcp, mtu: 9000, tap: { device: ts-tcp } }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: c }
spec:
  device: plugins
  ingress: [{ interface: c }]
  stages:
    - name: mine
      plugin: { name: c, config: { tag: true, label: given }, ways: [{ name: tcp, next: c-tcp }], changesFlow: true }
  egress: { interface: c }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: ts }
spec:
  device: plugins
  ingress: [{ interface: ts }]
  stages:
    - name: mine
      plugin: { name: ts, config: { tag: true, label: given }, ways: [{ name: tcp, next: ts-tcp }], changesFlow: true }
  egress: { interface: ts }
