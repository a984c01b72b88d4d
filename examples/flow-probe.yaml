# A probe on a switch's mirror port. It counts every flow, and copies the headers of one packet in a hundred to a tap
# that any program in the pod can listen on. Try it on a capture, which also prints the top talkers:
#   evpipe run -f examples/flow-probe.yaml --read span=in.pcap --write samples=samples.pcap
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: probe
spec:
  nodeSelector:
    role: sensor
  podTemplate:
    spec:
      hostNetwork: true
  interfaces:
    - name: span
      afPacket: { device: span0 }
    - name: samples
      tap: { device: samples }
    - name: done
      discard: {}
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: probe
spec:
  device: probe
  ingress:
    - interface: span
  stages:
    # For IPFIX, add a collector to the EventDevice and name it here.
    - name: count
      flows: { topTalkers: 5 }
    - name: sample
      mirror: { interface: samples, oneIn: 100, snapLength: 128 }
  egress:
    interface: done
