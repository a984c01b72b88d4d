# A packet broker. It takes a node's mirrored traffic, strips the tunnels, and balances conversations over two
# intrusion detectors in its own pod. Try it on a capture:
#   evpipe run -f examples/broker.yaml --read span=in.pcap --write ids-a=a.pcap --write ids-b=b.pcap
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata:
  name: broker
spec:
  workers: 2
  nodeSelector:
    role: sensor
  interfaces:
    - name: span
      afPacket: { device: net1 }
    # Any program in the pod can listen on a tap, and the link stays up while that program restarts. If a detector
    # supports memif, use that instead: a memif link goes down with its peer, so flows fail over to the other detector.
    - name: ids-a
      tap: { device: ids-a }
    - name: ids-b
      tap: { device: ids-b }
  podTemplate:
    metadata:
      annotations:
        # The Multus network that the switch mirrors to. It becomes net1.
        k8s.v1.cni.cncf.io/networks: span
    spec:
      # These containers start after the dataplane has created the taps.
      containers:
        - name: ids-a
          image: registry.example.com/suricata
          command: [suricata, -i, ids-a]
          resources: { requests: { cpu: '2' } }
          securityContext: { capabilities: { add: [NET_RAW] } }
        - name: ids-b
          image: registry.example.com/suricata
          command: [suricata, -i, ids-b]
          resources: { requests: { cpu: '1' } }
          securityContext: { capabilities: { add: [NET_RAW] } }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata:
  name: inspect
spec:
  device: broker
  ingress:
    - interface: span
  stages:
    - name: strip
      # A tunnel's UDP ports differ by direction. Keying on addresses keeps a reply from overtaking its request.
      flowKey: addresses
      decap: {}
    - name: share
      # Fragments have no ports. Keying on addresses sends them to the same detector as their conversation.
      flowKey: addresses
      balance:
        targets:
          - { interface: ids-a, weight: 2 }
          - { interface: ids-b }
