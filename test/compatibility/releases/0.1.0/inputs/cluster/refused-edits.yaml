# Merge patches that the operator refuses, so that only the ConfigMap or the DaemonSet holds the last good spec.
eventdevices/full: { spec: { interfaces: [{ name: other, discard: {} }] } }
pipelines/unmatched: { spec: { ingress: [{ interface: noise, match: not a filter }] } }
pipelines/packed: { spec: { stages: [{ name: loop, next: loop, work: {} }] } }
