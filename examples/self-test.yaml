# Shows that a cluster can run DPDK. It needs hugepages but no network and no rights beyond `restricted` Pod Security.
# DPDK's null driver makes frames as fast as they are taken, so this keeps a CPU busy on every node until it is deleted.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: self-test
spec:
  interfaces:
    - name: source
      vdev: { args: 'net_null0,size=64' }
    - name: sink
      discard: {}
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: self-test
spec:
  device: self-test
  ingress:
    - interface: source
  stages:
    - name: pretend
      schedule: parallel
      work: { cycles: 1000 }
  egress:
    interface: sink
