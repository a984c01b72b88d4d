apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { creationTimestamp: 2026-12-24T13:47:42Z, generation: 1, name: bad-pod, namespace: network, uid: e81f28df-4ac9-45b9-b6ee-100fa3483798 }
spec:
  driver: sw
  hugepages: { enabled: true, pageSize: 2Mi }
  idle: sleep
  interfaces:
    - discard: {}
      name: a
  podTemplate:
    spec: { dnsPolicy: Wrong }
  tableMemory: 256Mi
  tuning: { fuse: true, rxAdapter: builtin, vectors: true }
  workers: 1
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'Kubernetes refuses the pod settings, so correct them: DaemonSet.apps "bad-pod-dataplane" is invalid: spec.template.spec.dnsPolicy: Unsupported value: "Wrong": supported values: "ClusterFirstWithHostNet", "ClusterFirst", "Default", "None"', observedGeneration: 1, reason: InvalidPod, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'Kubernetes refuses the pod settings, so correct them: DaemonSet.apps "bad-pod-dataplane" is invalid: spec.template.spec.dnsPolicy: Unsupported value: "Wrong": supported values: "ClusterFirstWithHostNet", "ClusterFirst", "Default", "None"', observedGeneration: 1, reason: InvalidPod, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'Kubernetes refuses the pod settings, so correct them: DaemonSet.apps "bad-pod-dataplane" is invalid: spec.template.spec.dnsPolicy: Unsupported value: "Wrong": supported values: "ClusterFirstWithHostNet", "ClusterFirst", "Default", "None"', observedGeneration: 1, reason: InvalidPod, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: '', observedGeneration: 1, reason: InvalidPod, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'Kubernetes refuses the pod settings, so correct them: DaemonSet.apps "bad-pod-dataplane" is invalid: spec.template.spec.dnsPolicy: Unsupported value: "Wrong": supported values: "ClusterFirstWithHostNet", "ClusterFirst", "Default", "None"', observedGeneration: 1, reason: InvalidPod, status: 'True', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
  pipelines: 0
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { creationTimestamp: 2026-12-24T13:47:39Z, generation: 2, name: full, namespace: network, uid: 8a7cdd2d-a5b4-484b-9052-923656977bcf }
spec:
  affinity:
    nodeAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        nodeSelectorTerms:
          - matchExpressions:
              - { key: zone, operator: Exists }
  collectors:
    - { host: 127.0.0.1, name: ipfix, port: 4739 }
  driver: sw
  hugepages: { enabled: true, pageSize: 2Mi, size: 512Mi }
  idle: sleep
  interfaces:
    - discard: {}
      name: other
  nodeSelector: { role: edge }
  plugins:
    - configMap: { key: stage.ts, name: code }
      name: script
    - { file: /opt/plugins/stage.so, name: binary }
  podTemplate:
    metadata:
      labels: { team: network }
    spec:
      containers:
        - { image: registry.example.com/sidecar, name: sidecar }
  resources:
    limits: { cpu: '3' }
    requests: { cpu: 2 }
  secrets:
    - { name: tunnel }
  tableMemory: 512Mi
  tolerations:
    - { effect: NoExecute, key: edge, operator: Equal, tolerationSeconds: 60, value: yes }
  tuning: { dequeueDepth: 32, dequeueTimeout: 1ms, enqueueDepth: 32, eventLimit: 4096, flowsPerQueue: 1024, fuse: true, reorderWindow: 1024, rxAdapter: builtin, vectors: true }
  updateStrategy:
    rollingUpdate: { maxUnavailable: 10% }
    type: RollingUpdate
  workers: 2
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: 'this edit would stop Pipeline "branches": change or delete that too, or undo the edit. The Pipeline''s spec.ingress[0].interface: EventDevice "full" has no interface "kernel": use one of other; spec.stages[2].mirror.interface: EventDevice "full" has no interface "tap": use one of other; spec.stages[3].classify.rules[0].next: EventDevice "full" has no interface "nowhere": use one of other, or of the stages strip, count, copy, guard, limit, share; spec.stages[6].balance.targets[0].interface: EventDevice "full" has no interface "memif": use one of other. Generation 1 stays in force', observedGeneration: 2, reason: BreaksPipeline, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: 'this edit would stop Pipeline "branches": change or delete that too, or undo the edit. The Pipeline''s spec.ingress[0].interface: EventDevice "full" has no interface "kernel": use one of other; spec.stages[2].mirror.interface: EventDevice "full" has no interface "tap": use one of other; spec.stages[3].classify.rules[0].next: EventDevice "full" has no interface "nowhere": use one of other, or of the stages strip, count, copy, guard, limit, share; spec.stages[6].balance.targets[0].interface: EventDevice "full" has no interface "memif": use one of other. Generation 1 stays in force', observedGeneration: 2, reason: BreaksPipeline, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: 'this edit would stop Pipeline "branches": change or delete that too, or undo the edit. The Pipeline''s spec.ingress[0].interface: EventDevice "full" has no interface "kernel": use one of other; spec.stages[2].mirror.interface: EventDevice "full" has no interface "tap": use one of other; spec.stages[3].classify.rules[0].next: EventDevice "full" has no interface "nowhere": use one of other, or of the stages strip, count, copy, guard, limit, share; spec.stages[6].balance.targets[0].interface: EventDevice "full" has no interface "memif": use one of other. Generation 1 stays in force', observedGeneration: 2, reason: BreaksPipeline, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: '', observedGeneration: 2, reason: BreaksPipeline, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: 'this edit would stop Pipeline "branches": change or delete that too, or undo the edit. The Pipeline''s spec.ingress[0].interface: EventDevice "full" has no interface "kernel": use one of other; spec.stages[2].mirror.interface: EventDevice "full" has no interface "tap": use one of other; spec.stages[3].classify.rules[0].next: EventDevice "full" has no interface "nowhere": use one of other, or of the stages strip, count, copy, guard, limit, share; spec.stages[6].balance.targets[0].interface: EventDevice "full" has no interface "memif": use one of other. Generation 1 stays in force', observedGeneration: 2, reason: BreaksPipeline, status: 'True', type: Stalled }
  interfaces:
    - { down: 0, name: kernel, up: 0 }
    - { down: 0, name: xdp, up: 0 }
    - { down: 0, name: tap, up: 0 }
    - { down: 0, name: memif, up: 0 }
    - { down: 0, name: nic, up: 0 }
    - { down: 0, name: file, up: 0 }
    - { down: 0, name: virtual, up: 0 }
    - { down: 0, name: nowhere, up: 0 }
  memory: { hugepages: 256, pageSize: 2Mi, size: 512Mi }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 2
  packets: { dropped: 0, received: 0, transmitted: 0 }
  pipelines: 4
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { creationTimestamp: 2026-12-24T13:47:39Z, generation: 1, name: live, namespace: network, uid: 6ccd623a-d7d1-4c61-9429-7ba4faf6bb83 }
spec:
  driver: sw
  hugepages: { enabled: false, pageSize: 2Mi }
  idle: sleep
  interfaces:
    - generator: { flows: 10, profile: imix, rate: 500 }
      name: load
    - generator: { flows: 1024, profile: udp, rate: 500 }
      name: noise
    - name: ring
      vdev: { args: net_ring0, receiveQueues: 1 }
    - discard: {}
      mtu: 68
      name: small
  tableMemory: 256Mi
  tuning: { fuse: true, rxAdapter: builtin, vectors: true }
  workers: 1
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: "no node is chosen to run the dataplane: check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints", observedGeneration: 1, reason: NoMatchingNodes, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: "no node is chosen to run the dataplane: check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints", observedGeneration: 1, reason: NoMatchingNodes, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: "no node is chosen to run the dataplane: check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints", observedGeneration: 1, reason: NoMatchingNodes, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: '', observedGeneration: 1, reason: NoMatchingNodes, status: 'False', type: Stalled }
  interfaces:
    - { down: 0, name: load, up: 0 }
    - { down: 0, name: noise, up: 0 }
    - { down: 0, name: ring, up: 0 }
    - { down: 0, name: small, up: 0 }
  memory: { hugepages: 0, size: 122Mi }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 140, received: 198, transmitted: 157 }
  pipelines: 2
  retiredPackets: { dropped: 140, received: 198, transmitted: 157 }
  scheduler:
    capabilities: [ QUEUE_QOS, EVENT_QOS, BURST_MODE, IMPLICIT_RELEASE_DISABLE, NONSEQ_MODE, RUNTIME_PORT_LINK, MULTIPLE_QUEUE_PORT, CARRY_FLOW_ID, MAINTENANCE_FREE ]
    dpdkVersion: 22.11.11
    driver: event_sw
    limits: { dequeueDepth: 128, enqueueDepth: 4096, eventLimit: 4096, eventPriorityLevels: 4, flowsPerQueue: 16384, ports: 64, queuePriorityLevels: 255, queues: 255 }
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { creationTimestamp: 2026-12-24T13:47:40Z, generation: 1, name: plain, namespace: network, uid: 04f2e625-e788-4a36-9fd9-e934dc4f0080 }
spec:
  driver: sw
  hugepages: { enabled: true, pageSize: 2Mi }
  idle: sleep
  image: registry.example.com/evpipe:own
  interfaces:
    - name: a
      tap: { device: a }
  tableMemory: 256Mi
  tuning: { fuse: true, rxAdapter: builtin, vectors: true }
  updateStrategy: { type: OnDelete }
  workers: 1
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: '', observedGeneration: 1, reason: PodsPending, status: 'False', type: Stalled }
  interfaces:
    - { down: 0, name: a, up: 0 }
  memory: { hugepages: 59, pageSize: 2Mi, size: 118Mi }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
  pipelines: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { creationTimestamp: 2026-12-24T13:47:42Z, generation: 1, name: too-small, namespace: network, uid: 07d0ef06-3e98-4a76-a442-328d480fa326 }
spec:
  driver: sw
  hugepages: { enabled: true, pageSize: 2Mi, size: 2Mi }
  idle: sleep
  interfaces:
    - discard: {}
      name: a
  tableMemory: 256Mi
  tuning: { fuse: true, rxAdapter: builtin, vectors: true }
  workers: 1
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'spec.hugepages.size: 2Mi is too little memory: set it to 118Mi or more, or leave it out', observedGeneration: 1, reason: InsufficientMemory, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'spec.hugepages.size: 2Mi is too little memory: set it to 118Mi or more, or leave it out', observedGeneration: 1, reason: InsufficientMemory, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'spec.hugepages.size: 2Mi is too little memory: set it to 118Mi or more, or leave it out', observedGeneration: 1, reason: InsufficientMemory, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: '', observedGeneration: 1, reason: InsufficientMemory, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'spec.hugepages.size: 2Mi is too little memory: set it to 118Mi or more, or leave it out', observedGeneration: 1, reason: InsufficientMemory, status: 'True', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
  pipelines: 0
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:39Z, generation: 1, name: branches, namespace: network, uid: ba0413b7-3b20-4b88-a3ad-2179d58ebd3b }
spec:
  device: full
  ingress:
    - { interface: kernel, match: not icmp, overflow: wait, priority: 64, weight: 2 }
  paused: false
  stages:
    - decap:
        tunnels: [ vxlan, geneve, gre, gtpu ]
        vxlanPorts: [ 4789 ]
      flowKey: addresses
      isolate: false
      name: strip
      schedule: atomic
    - flowKey: fiveTuple
      flows: { activeTimeout: 20m, idleTimeout: 10m, maxFlows: 1024, topTalkers: 3 }
      isolate: false
      name: count
      schedule: atomic
    - flowKey: fiveTuple
      isolate: false
      mirror: { interface: tap, oneIn: 1, snapLength: 64 }
      name: copy
      schedule: atomic
    - classify:
        rules:
          - { match: arp, name: arp, next: nowhere }
          - { match: udp port 53, name: dns, next: limit, priority: 32 }
      flowKey: fiveTuple
      isolate: false
      name: sort
      schedule: atomic
    - acl:
        default: allow
        rules:
          - action: deny
            destination: 192.0.2.0/24
            destinationPorts: [ 22 ]
            name: ssh
            protocol: tcp
            source: 203.0.113.0/24
            sourcePorts: [ 1024-65535 ]
          - { action: deny, laterFragments: true, name: fragments, protocol: 17 }
      flowKey: fiveTuple
      isolate: true
      name: guard
      next: share
      schedule: ordered
    - flowKey: source
      isolate: false
      meter: { burst: 1, maxFlows: 1024, per: flow, rate: 1pps, remarkDscp: 8 }
      name: limit
      priority: 100
      schedule: atomic
      workers: [ 1 ]
    - balance:
        targets:
          - { interface: memif, weight: 2 }
      flowKey: fiveTuple
      isolate: false
      name: share
      schedule: atomic
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: '', observedGeneration: 1, reason: PodsPending, status: 'False', type: Stalled }
  device: full
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:40Z, generation: 1, name: checked, namespace: network, uid: 4ad44d8e-d3a1-4fb9-bff5-f82d600b8c90 }
spec:
  device: live
  egress: { interface: load }
  ingress:
    - { interface: load, weight: 1 }
  paused: false
  stages:
    - acl:
        default: deny
        rules:
          - { action: allow, name: all }
      flowKey: fiveTuple
      isolate: false
      name: guard
      schedule: atomic
    - flowKey: fiveTuple
      isolate: false
      mirror: { interface: small, oneIn: 1 }
      name: copy
      schedule: atomic
    - filter: { expression: udp }
      flowKey: fiveTuple
      isolate: false
      name: only-udp
      schedule: atomic
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: "no node is chosen to run the dataplane: check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints", observedGeneration: 1, reason: NoMatchingNodes, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: "no node is chosen to run the dataplane: check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints", observedGeneration: 1, reason: NoMatchingNodes, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: "no node is chosen to run the dataplane: check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints", observedGeneration: 1, reason: NoMatchingNodes, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: '', observedGeneration: 1, reason: NoMatchingNodes, status: 'False', type: Stalled }
  device: live
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 41, received: 99, transmitted: 157 }
  retiredPackets: { dropped: 41, received: 99, transmitted: 157 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:40Z, generation: 1, name: extended, namespace: network, uid: 253b6d1f-4ec2-416f-9f7d-95386644351a }
spec:
  device: full
  egress: { interface: nowhere }
  ingress:
    - { interface: file, overflow: drop, weight: 1 }
  paused: true
  stages:
    - flowKey: fiveTuple
      flows: { activeTimeout: 60s, collector: ipfix, idleTimeout: 30s, maxFlows: 131072, topTalkers: 10 }
      isolate: false
      name: export
      schedule: atomic
    - flowKey: fiveTuple
      isolate: false
      name: mine
      plugin:
        changesFlow: true
        config: { port: 23 }
        name: script
        ways:
          - { name: out, next: tap }
      schedule: atomic
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:40Z, message: '', observedGeneration: 1, reason: PodsPending, status: 'False', type: Stalled }
  device: full
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:42Z, generation: 1, name: no-device, namespace: network, uid: 14cc05fe-cbb9-4c75-9995-1da484c2c9cc }
spec:
  device: missing
  egress: { interface: a }
  ingress:
    - { interface: a, weight: 1 }
  paused: false
  stages: []
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'namespace network has no EventDevice "missing": create it, or correct spec.device', observedGeneration: 1, reason: DeviceNotFound, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'namespace network has no EventDevice "missing": create it, or correct spec.device', observedGeneration: 1, reason: DeviceNotFound, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'namespace network has no EventDevice "missing": create it, or correct spec.device', observedGeneration: 1, reason: DeviceNotFound, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: 'namespace network has no EventDevice "missing": create it, or correct spec.device', observedGeneration: 1, reason: DeviceNotFound, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:42Z, message: '', observedGeneration: 1, reason: DeviceNotFound, status: 'False', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:43Z, generation: 1, name: no-interface, namespace: network, uid: 2e79763c-bda9-47d9-a2bb-659472cf9295 }
spec:
  device: full
  egress: { interface: tap }
  ingress:
    - { interface: missing, weight: 1 }
  paused: false
  stages: []
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0].interface: EventDevice "full" has no interface "missing": use one of kernel, xdp, tap, memif, nic, file, virtual, nowhere', observedGeneration: 1, reason: UnknownInterface, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0].interface: EventDevice "full" has no interface "missing": use one of kernel, xdp, tap, memif, nic, file, virtual, nowhere', observedGeneration: 1, reason: UnknownInterface, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0].interface: EventDevice "full" has no interface "missing": use one of kernel, xdp, tap, memif, nic, file, virtual, nowhere', observedGeneration: 1, reason: UnknownInterface, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: '', observedGeneration: 1, reason: UnknownInterface, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0].interface: EventDevice "full" has no interface "missing": use one of kernel, xdp, tap, memif, nic, file, virtual, nowhere', observedGeneration: 1, reason: UnknownInterface, status: 'True', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:43Z, generation: 1, name: no-plugin, namespace: network, uid: 844fd6c1-cc98-46c0-9d6b-76a0151baf87 }
spec:
  device: full
  egress: { interface: tap }
  ingress:
    - { interface: tap, weight: 1 }
  paused: false
  stages:
    - flowKey: fiveTuple
      isolate: false
      name: a
      plugin:
        config: {}
        name: missing
      schedule: atomic
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].plugin.name: EventDevice "full" has no plug-in "missing": add it to the device''s plugins, or use one of script, binary', observedGeneration: 1, reason: UnknownReference, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].plugin.name: EventDevice "full" has no plug-in "missing": add it to the device''s plugins, or use one of script, binary', observedGeneration: 1, reason: UnknownReference, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].plugin.name: EventDevice "full" has no plug-in "missing": add it to the device''s plugins, or use one of script, binary', observedGeneration: 1, reason: UnknownReference, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: '', observedGeneration: 1, reason: UnknownReference, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].plugin.name: EventDevice "full" has no plug-in "missing": add it to the device''s plugins, or use one of script, binary', observedGeneration: 1, reason: UnknownReference, status: 'True', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:43Z, generation: 1, name: no-worker, namespace: network, uid: 9a54f9f6-7c8f-4638-93bb-0e6a90af2a8e }
spec:
  device: full
  egress: { interface: tap }
  ingress:
    - { interface: tap, weight: 1 }
  paused: false
  stages:
    - flowKey: fiveTuple
      isolate: false
      name: a
      schedule: atomic
      work: { cycles: 0, jitter: 0 }
      workers: [ 9 ]
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].workers: there is no worker 9: EventDevice "full" has 2, counted from 0', observedGeneration: 1, reason: InvalidSpec, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].workers: there is no worker 9: EventDevice "full" has 2, counted from 0', observedGeneration: 1, reason: InvalidSpec, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].workers: there is no worker 9: EventDevice "full" has 2, counted from 0', observedGeneration: 1, reason: InvalidSpec, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: '', observedGeneration: 1, reason: InvalidSpec, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.stages[0].workers: there is no worker 9: EventDevice "full" has 2, counted from 0', observedGeneration: 1, reason: InvalidSpec, status: 'True', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:40Z, generation: 2, name: packed, namespace: network, uid: eae6e20b-bbfc-440c-9411-a96d71ce53f0 }
spec:
  device: plain
  egress: { interface: a }
  ingress:
    - { interface: a, weight: 1 }
  paused: false
  stages:
    - flowKey: fiveTuple
      isolate: false
      name: loop
      next: loop
      schedule: atomic
      work: { cycles: 0, jitter: 0 }
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: 'spec.stages[0].next: packets would go round for ever from "loop" to "loop": point next elsewhere. Generation 1 stays in force', observedGeneration: 2, reason: InvalidSpec, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:41Z, message: 'spec.stages[0].next: packets would go round for ever from "loop" to "loop": point next elsewhere. Generation 1 stays in force', observedGeneration: 2, reason: InvalidSpec, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:41Z, message: 'spec.stages[0].next: packets would go round for ever from "loop" to "loop": point next elsewhere. Generation 1 stays in force', observedGeneration: 2, reason: InvalidSpec, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: '', observedGeneration: 2, reason: InvalidSpec, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: 'spec.stages[0].next: packets would go round for ever from "loop" to "loop": point next elsewhere. Generation 1 stays in force', observedGeneration: 2, reason: InvalidSpec, status: 'True', type: Stalled }
  device: plain
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 2
  packets: { dropped: 0, received: 0, transmitted: 0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:42Z, generation: 1, name: refused-device, namespace: network, uid: 00eca542-693b-4890-93e3-7b5a801c250e }
spec:
  device: too-small
  egress: { interface: a }
  ingress:
    - { interface: a, weight: 1 }
  paused: false
  stages: []
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'EventDevice "too-small" is not accepted: its status says why', observedGeneration: 1, reason: DeviceNotAccepted, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'EventDevice "too-small" is not accepted: its status says why', observedGeneration: 1, reason: DeviceNotAccepted, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'EventDevice "too-small" is not accepted: its status says why', observedGeneration: 1, reason: DeviceNotAccepted, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'EventDevice "too-small" is not accepted: its status says why', observedGeneration: 1, reason: DeviceNotAccepted, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: '', observedGeneration: 1, reason: DeviceNotAccepted, status: 'False', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:39Z, generation: 1, name: routed, namespace: network, uid: a509f576-1e6c-40fa-be11-ed9fc6307d16 }
spec:
  device: full
  ingress:
    - { interface: xdp, weight: 1 }
  paused: false
  stages:
    - flowKey: fiveTuple
      isolate: false
      name: spin
      schedule: parallel
      work: { cycles: 10, jitter: 10 }
    - flowKey: fiveTuple
      isolate: false
      name: retag
      rewrite:
        destinationMac: 02:00:00:00:00:0b
        dscp: 10
        popVlans: 1
        pushVlans:
          - { id: 5, priority: 3, type: 802.1ad }
        sourceMac: 02:00:00:00:00:0a
        swapMacs: false
      schedule: atomic
    - flowKey: fiveTuple
      isolate: false
      name: forward
      route:
        nextHops:
          - { interface: virtual, mac: 02:00:00:00:01:fe, name: core, sourceMac: 02:00:00:00:01:01 }
        routes:
          - { prefix: 192.0.2.0/24, via: core }
          - { prefix: 192.0.2.1, via: blackhole }
      schedule: atomic
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: '', observedGeneration: 1, reason: PodsPending, status: 'False', type: Stalled }
  device: full
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:43Z, generation: 1, name: second-reader, namespace: network, uid: 9d4ff508-5e8c-43f8-810a-eaff24744aad }
spec:
  device: full
  egress: { interface: tap }
  ingress:
    - { interface: xdp, weight: 1 }
  paused: false
  stages: []
status:
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0]: Pipeline "routed" already takes all that is left on interface "xdp": give this entry a match', observedGeneration: 1, reason: IngressConflict, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0]: Pipeline "routed" already takes all that is left on interface "xdp": give this entry a match', observedGeneration: 1, reason: IngressConflict, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0]: Pipeline "routed" already takes all that is left on interface "xdp": give this entry a match', observedGeneration: 1, reason: IngressConflict, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: '', observedGeneration: 1, reason: IngressConflict, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:43Z, message: 'spec.ingress[0]: Pipeline "routed" already takes all that is left on interface "xdp": give this entry a match', observedGeneration: 1, reason: IngressConflict, status: 'True', type: Stalled }
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:39Z, generation: 1, name: tunnel, namespace: network, uid: 404c05cf-b87d-48d5-b6ea-af3b3901f777 }
spec:
  device: full
  egress: { interface: nowhere }
  ingress:
    - { interface: nic, weight: 1 }
  paused: false
  stages:
    - esp:
        encrypt:
          destination: 198.51.100.1
          firstSequenceNumber: 100
          secretKeyRef: { key: out, name: tunnel }
          source: 203.0.113.1
          spi: 4097
      flowKey: fiveTuple
      isolate: false
      name: encrypt
      schedule: atomic
    - esp:
        decrypt:
          associations:
            - secretKeyRef: { key: out, name: tunnel }
              spi: 4097
          replayWindow: 64
      flowKey: fiveTuple
      isolate: false
      name: decrypt
      schedule: atomic
    - filter: { expression: tcp port 80 }
      flowKey: fiveTuple
      isolate: false
      name: web
      schedule: atomic
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: generation 1 is valid, observedGeneration: 1, reason: Accepted, status: 'True', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: waiting for Kubernetes to take up the DaemonSet, observedGeneration: 1, reason: PodsPending, status: 'True', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:39Z, message: '', observedGeneration: 1, reason: PodsPending, status: 'False', type: Stalled }
  device: full
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 1
  packets: { dropped: 0, received: 0, transmitted: 0 }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { creationTimestamp: 2026-12-24T13:47:40Z, generation: 2, name: unmatched, namespace: network, uid: e956954a-1ace-4e8e-ab59-0c9f65f5c8ce }
spec:
  device: live
  egress: { interface: small }
  ingress:
    - { interface: noise, match: not a filter, weight: 1 }
  paused: false
  stages: []
status:
  acceptedGeneration: 1
  conditions:
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: 'spec.ingress[0].match: "a" is not a filter keyword, and host and network names are not looked up: use an address. Generation 1 stays in force', observedGeneration: 2, reason: InvalidFilter, status: 'False', type: Accepted }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: 'spec.ingress[0].match: "a" is not a filter keyword, and host and network names are not looked up: use an address. Generation 1 stays in force', observedGeneration: 2, reason: InvalidFilter, status: 'False', type: Programmed }
    - { lastTransitionTime: 2026-12-24T13:47:45Z, message: 'spec.ingress[0].match: "a" is not a filter keyword, and host and network names are not looked up: use an address. Generation 1 stays in force', observedGeneration: 2, reason: InvalidFilter, status: 'False', type: Ready }
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: '', observedGeneration: 2, reason: InvalidFilter, status: 'False', type: Reconciling }
    - { lastTransitionTime: 2026-12-24T13:47:46Z, message: 'spec.ingress[0].match: "a" is not a filter keyword, and host and network names are not looked up: use an address. Generation 1 stays in force', observedGeneration: 2, reason: InvalidFilter, status: 'True', type: Stalled }
  device: live
  nodes: { desired: 0, programmed: 0, ready: 0 }
  observedGeneration: 2
  packets: { dropped: 0, received: 0, transmitted: 0 }
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: full-dataplane
  namespace: network
  uid: db00bcaa-d748-4292-9b57-b1378a401a20
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: full }
  annotations: { evpipe.dev/device-name: full }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: full, uid: 8a7cdd2d-a5b4-484b-9052-923656977bcf, controller: true, blockOwnerDeletion: true }
data: { specs.json: '{"apiVersion":"evpipe.dev/v1alpha1","device":{"name":"full","uid":"8a7cdd2d-a5b4-484b-9052-923656977bcf","generation":1,"spec":{"driver":"sw","workers":2,"idle":"sleep","hugepages":{"enabled":true,"pageSize":"2Mi","size":"512Mi"},"tableMemory":"512Mi","tuning":{"fuse":true,"vectors":true,"eventLimit":4096,"dequeueDepth":32,"enqueueDepth":32,"flowsPerQueue":1024,"reorderWindow":1024,"dequeueTimeout":"1ms","rxAdapter":"builtin"},"interfaces":[{"name":"kernel","mtu":9000,"afPacket":{"device":"net1"}},{"name":"xdp","afXdp":{"device":"net2"}},{"name":"tap","tap":{"device":"tap0"}},{"name":"memif","memif":{"role":"server","socket":"/run/memif/app.sock","id":1}},{"name":"nic","pci":{"resource":"intel.com/sriov_dpdk","network":"sriov"}},{"name":"file","pcap":{"read":"in.pcap","write":"out.pcap","loop":true}},{"name":"virtual","vdev":{"args":"net_null0","receiveQueues":2}},{"name":"nowhere","discard":{}}],"collectors":[{"name":"ipfix","host":"127.0.0.1","port":4739}],"secrets":[{"name":"tunnel"}],"plugins":[{"name":"script","configMap":{"name":"code","key":"stage.ts"}},{"name":"binary","file":"/opt/plugins/stage.so"}]}},"pipelines":[{"name":"branches","uid":"ba0413b7-3b20-4b88-a3ad-2179d58ebd3b","generation":1,"spec":{"device":"full","paused":false,"ingress":[{"interface":"kernel","match":"not icmp","weight":2,"priority":64,"overflow":"wait"}],"stages":[{"name":"strip","schedule":"atomic","flowKey":"addresses","isolate":false,"decap":{"tunnels":["vxlan","geneve","gre","gtpu"],"vxlanPorts":[4789]}},{"name":"count","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"flows":{"maxFlows":1024,"idleTimeout":"10m","activeTimeout":"20m","topTalkers":3}},{"name":"copy","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"mirror":{"interface":"tap","oneIn":1,"snapLength":64}},{"name":"sort","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"classify":{"rules":[{"name":"arp","match":"arp","next":"nowhere"},{"name":"dns","match":"udp port 53","next":"limit","priority":32}]}},{"name":"guard","schedule":"ordered","flowKey":"fiveTuple","isolate":true,"next":"share","acl":{"default":"allow","rules":[{"name":"ssh","action":"deny","source":"203.0.113.0/24","destination":"192.0.2.0/24","protocol":"tcp","sourcePorts":["1024-65535"],"destinationPorts":[22]},{"name":"fragments","action":"deny","protocol":17,"laterFragments":true}]}},{"name":"limit","schedule":"atomic","flowKey":"source","priority":100,"workers":[1],"isolate":false,"meter":{"rate":"1pps","burst":1,"per":"flow","maxFlows":1024,"remarkDscp":8}},{"name":"share","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"balance":{"targets":[{"interface":"memif","weight":2}]}}]}},{"name":"routed","uid":"a509f576-1e6c-40fa-be11-ed9fc6307d16","generation":1,"spec":{"device":"full","paused":false,"ingress":[{"interface":"xdp","weight":1}],"stages":[{"name":"spin","schedule":"parallel","flowKey":"fiveTuple","isolate":false,"work":{"cycles":10,"jitter":10}},{"name":"retag","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"rewrite":{"swapMacs":false,"sourceMac":"02:00:00:00:00:0a","destinationMac":"02:00:00:00:00:0b","popVlans":1,"pushVlans":[{"id":5,"priority":3,"type":"802.1ad"}],"dscp":10}},{"name":"forward","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"route":{"nextHops":[{"name":"core","interface":"virtual","mac":"02:00:00:00:01:fe","sourceMac":"02:00:00:00:01:01"}],"routes":[{"prefix":"192.0.2.0/24","via":"core"},{"prefix":"192.0.2.1","via":"blackhole"}]}}]}},{"name":"tunnel","uid":"404c05cf-b87d-48d5-b6ea-af3b3901f777","generation":1,"spec":{"device":"full","paused":false,"ingress":[{"interface":"nic","weight":1}],"stages":[{"name":"encrypt","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"esp":{"encrypt":{"spi":4097,"secretKeyRef":{"name":"tunnel","key":"out"},"source":"203.0.113.1","destination":"198.51.100.1","firstSequenceNumber":100}}},{"name":"decrypt","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"esp":{"decrypt":{"associations":[{"spi":4097,"secretKeyRef":{"name":"tunnel","key":"out"}}],"replayWindow":64}}},{"name":"web","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"filter":{"expression":"tcp port 80"}}],"egress":{"interface":"nowhere"}}},{"name":"extended","uid":"253b6d1f-4ec2-416f-9f7d-95386644351a","generation":1,"spec":{"device":"full","paused":true,"ingress":[{"interface":"file","weight":1,"overflow":"drop"}],"stages":[{"name":"export","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"flows":{"maxFlows":131072,"idleTimeout":"30s","activeTimeout":"60s","topTalkers":10,"collector":"ipfix"}},{"name":"mine","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"plugin":{"name":"script","config":{"port":23},"ways":[{"name":"out","next":"tap"}],"changesFlow":true}}],"egress":{"interface":"nowhere"}}}]}' }
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: live-dataplane
  namespace: network
  uid: f8372084-c136-41fc-9dbf-56e73e2d4179
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: live }
  annotations: { evpipe.dev/device-name: live }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: live, uid: 6ccd623a-d7d1-4c61-9429-7ba4faf6bb83, controller: true, blockOwnerDeletion: true }
data: { specs.json: '{"apiVersion":"evpipe.dev/v1alpha1","device":{"name":"live","uid":"6ccd623a-d7d1-4c61-9429-7ba4faf6bb83","generation":1,"spec":{"driver":"sw","workers":1,"idle":"sleep","hugepages":{"enabled":false,"pageSize":"2Mi"},"tableMemory":"256Mi","tuning":{"fuse":true,"vectors":true,"rxAdapter":"builtin"},"interfaces":[{"name":"load","generator":{"profile":"imix","flows":10,"rate":500}},{"name":"noise","generator":{"profile":"udp","flows":1024,"rate":500}},{"name":"ring","vdev":{"args":"net_ring0","receiveQueues":1}},{"name":"small","mtu":68,"discard":{}}]}},"pipelines":[{"name":"checked","uid":"4ad44d8e-d3a1-4fb9-bff5-f82d600b8c90","generation":1,"spec":{"device":"live","paused":false,"ingress":[{"interface":"load","weight":1}],"stages":[{"name":"guard","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"acl":{"default":"deny","rules":[{"name":"all","action":"allow"}]}},{"name":"copy","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"mirror":{"interface":"small","oneIn":1}},{"name":"only-udp","schedule":"atomic","flowKey":"fiveTuple","isolate":false,"filter":{"expression":"udp"}}],"egress":{"interface":"load"}}},{"name":"unmatched","uid":"e956954a-1ace-4e8e-ab59-0c9f65f5c8ce","generation":1,"spec":{"device":"live","paused":false,"ingress":[{"interface":"noise","match":"tcp","weight":1}],"stages":[],"egress":{"interface":"small"}}}]}' }
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: plain-dataplane
  namespace: network
  uid: 4c9e4fca-17b9-444e-a508-ff49a151fdb1
  creationTimestamp: 2026-12-24T13:47:40Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: plain }
  annotations: { evpipe.dev/device-name: plain }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: plain, uid: 04f2e625-e788-4a36-9fd9-e934dc4f0080, controller: true, blockOwnerDeletion: true }
data: { specs.json: H4sIAAAAAAAAA+3SvXLbRhQG0He5NSiTFCVb7FxnVCWTJqNiBSwpjCEQgx8qjgbvngFlKeMmTZoUBx0We+89+y1eI3X177kf6lMb+8jnru7yVZXPn86b1HRPaRNFVPlclzn2r9Gm5xz76JpUt1HEVFexj/XusM2325tV/vzly2qXrm9Xd4fqbpXvrndVuTus11/WUcQxt7lP42XQpoihy+XSsurrc+5jH8NLFPFy6r/lfrjsqKtmGTY0OXdRxNN0zF065mGpym16bHIV+7GfchHL+q/1X8v27X0dcxHj8v0+P5/678vize19HUWMU1u3x6XBYRrye/U5l+NpGfr22v/5tUrdeEE9TnUz1u3SsW7H3B9SuQD++IgiLV1TdznJj5gixTw/zHMRS5hN3f5c0aXyW64+0ssp3+bt+nH1+HgoV7vdulzd7TabVbq7rT5vynxzffi39N5nvl9Jl6ZhyeWQmiEv6GOfh7f5Hwf4wX7J9fFpjP1mfihiGN+i/cfZpP6Yo4ihfMrVdLmKNJ6e6zKKODSnl1/ykuyhPuffpq5ZdtbDqUlj/hieyubNeEhTM8Y+qtx+jyL6qfl5VP/fnlhGvUUTqWlOy480nKb+ctLN3fZqfbW9Wn/a7pZ8+tN4Kk9N7GMsu5gLCAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgIiP8D4mGeH4rIxz4PQ+xfo27H3B/SpTTFPM8P89/vcUiU3z4QAA== }
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: full-dataplane
  namespace: network
  uid: 6c2c4409-e474-4d91-b467-0980e48b0a17
  generation: 1
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: full }
  annotations: { deprecated.daemonset.template.generation: '1', evpipe.dev/accepted: '{"generation":1,"spec":{"driver":"sw","workers":2,"idle":"sleep","hugepages":{"enabled":true,"pageSize":"2Mi","size":"512Mi"},"tableMemory":"512Mi","tuning":{"fuse":true,"vectors":true,"eventLimit":4096,"dequeueDepth":32,"enqueueDepth":32,"flowsPerQueue":1024,"reorderWindow":1024,"dequeueTimeout":"1ms","rxAdapter":"builtin"},"interfaces":[{"name":"kernel","mtu":9000,"afPacket":{"device":"net1"}},{"name":"xdp","afXdp":{"device":"net2"}},{"name":"tap","tap":{"device":"tap0"}},{"name":"memif","memif":{"role":"server","socket":"/run/memif/app.sock","id":1}},{"name":"nic","pci":{"resource":"intel.com/sriov_dpdk","network":"sriov"}},{"name":"file","pcap":{"read":"in.pcap","write":"out.pcap","loop":true}},{"name":"virtual","vdev":{"args":"net_null0","receiveQueues":2}},{"name":"nowhere","discard":{}}],"collectors":[{"name":"ipfix","host":"127.0.0.1","port":4739}],"secrets":[{"name":"tunnel"}],"plugins":[{"name":"script","configMap":{"name":"code","key":"stage.ts"}},{"name":"binary","file":"/opt/plugins/stage.so"}],"resources":{"requests":{"cpu":2},"limits":{"cpu":"3"}},"nodeSelector":{"role":"edge"},"tolerations":[{"key":"edge","operator":"Equal","value":"yes","effect":"NoExecute","tolerationSeconds":60}],"affinity":{"nodeAffinity":{"requiredDuringSchedulingIgnoredDuringExecution":{"nodeSelectorTerms":[{"matchExpressions":[{"key":"zone","operator":"Exists"}]}]}}},"updateStrategy":{"type":"RollingUpdate","rollingUpdate":{"maxUnavailable":"10%"}},"podTemplate":{"metadata":{"labels":{"team":"network"}},"spec":{"containers":[{"image":"registry.example.com/sidecar","name":"sidecar"}]}}}}', evpipe.dev/device-name: full }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: full, uid: 8a7cdd2d-a5b4-484b-9052-923656977bcf, controller: true, blockOwnerDeletion: true }
spec:
  selector:
    matchLabels: { evpipe.dev/device: full }
  template:
    metadata:
      labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: full, team: network }
      annotations: { evpipe.dev/device-name: full, evpipe.dev/revision: 48ef513f7f, k8s.v1.cni.cncf.io/networks: '[{"name":"sriov"}]', kubectl.kubernetes.io/default-container: dataplane }
    spec:
      volumes:
        - name: evpipe-specs
          configMap: { name: full-dataplane, defaultMode: 420 }
        - name: evpipe-runtime
          emptyDir: {}
        - name: evpipe-tmp
          emptyDir: {}
        - name: evpipe-hugepages
          emptyDir: { medium: HugePages-2Mi }
        - name: evpipe-secret-0
          secret: { secretName: tunnel, defaultMode: 288, optional: true }
        - name: evpipe-tun
          hostPath: { path: /dev/net/tun, type: CharDevice }
        - name: evpipe-pod
          downwardAPI:
            items:
              - path: network-status
                fieldRef: { apiVersion: v1, fieldPath: "metadata.annotations['k8s.v1.cni.cncf.io/network-status']" }
            defaultMode: 420
        - name: evpipe-plugin-0
          configMap: { name: code, defaultMode: 420 }
        - name: evpipe-sockets-0
          emptyDir: {}
      initContainers:
        - name: dataplane
          image: evpipe:fixed
          command: [ evpipe-agent ]
          args: [ --specs, /etc/evpipe/specs.json, --config-map, network/full-dataplane, --listen, :9464, --huge-dir, /hugepages, --hugepage-limit, '536870912', --network-status, /etc/evpipe-pod/network-status ]
          ports:
            - { name: metrics, containerPort: 9464, protocol: TCP }
          env:
            - { name: RUNTIME_DIRECTORY, value: /run/evpipe }
            - { name: EVPIPE_SECRETS, value: /etc/evpipe-secrets }
            - { name: EVPIPE_DEVICE, value: '{"name":"full","uid":"8a7cdd2d-a5b4-484b-9052-923656977bcf","spec":{"driver":"sw","workers":2,"idle":"sleep","hugepages":{"enabled":true,"pageSize":"2Mi","size":"512Mi"},"tableMemory":"512Mi","tuning":{"fuse":true,"vectors":true,"eventLimit":4096,"dequeueDepth":32,"enqueueDepth":32,"flowsPerQueue":1024,"reorderWindow":1024,"dequeueTimeout":"1ms","rxAdapter":"builtin"},"interfaces":[{"name":"kernel","mtu":9000,"afPacket":{"device":"net1"}},{"name":"xdp","afXdp":{"device":"net2"}},{"name":"tap","tap":{"device":"tap0"}},{"name":"memif","memif":{"role":"server","socket":"/run/memif/app.sock","id":1}},{"name":"nic","pci":{"resource":"intel.com/sriov_dpdk","network":"sriov"}},{"name":"file","pcap":{"read":"in.pcap","write":"out.pcap","loop":true}},{"name":"virtual","vdev":{"args":"net_null0","receiveQueues":2}},{"name":"nowhere","discard":{}}],"collectors":[{"name":"ipfix","host":"127.0.0.1","port":4739}],"secrets":[{"name":"tunnel"}],"plugins":[{"name":"script","configMap":{"name":"code","key":"stage.ts"}},{"name":"binary","file":"/opt/plugins/stage.so"}]}}' }
          resources:
            limits: { cpu: '3', hugepages-2Mi: 512Mi, intel.com/sriov_dpdk: '1', memory: 793Mi }
            requests: { cpu: '2', hugepages-2Mi: 512Mi, intel.com/sriov_dpdk: '1', memory: 793Mi }
          restartPolicy: Always
          volumeMounts:
            - { name: evpipe-specs, mountPath: /etc/evpipe }
            - { name: evpipe-runtime, mountPath: /run/evpipe }
            - { name: evpipe-tmp, mountPath: /tmp }
            - { name: evpipe-hugepages, mountPath: /hugepages }
            - { name: evpipe-secret-0, mountPath: /etc/evpipe-secrets/tunnel }
            - { name: evpipe-tun, mountPath: /dev/net/tun }
            - { name: evpipe-pod, mountPath: /etc/evpipe-pod }
            - { name: evpipe-plugin-0, mountPath: /etc/evpipe-plugins/script }
            - { name: evpipe-sockets-0, mountPath: /run/memif }
          livenessProbe:
            httpGet: { path: /healthz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 10
            successThreshold: 1
            failureThreshold: 3
          readinessProbe:
            httpGet: { path: /readyz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 5
            successThreshold: 1
            failureThreshold: 3
          startupProbe:
            httpGet: { path: /readyz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 1
            successThreshold: 1
            failureThreshold: 86400
          terminationMessagePath: /dev/termination-log
          terminationMessagePolicy: FallbackToLogsOnError
          imagePullPolicy: IfNotPresent
          securityContext:
            capabilities:
              add: [ BPF, IPC_LOCK, NET_ADMIN, NET_RAW ]
              drop: [ ALL ]
            runAsUser: 0
            runAsGroup: 65532
            runAsNonRoot: false
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
      containers:
        - name: sidecar
          image: registry.example.com/sidecar
          resources: {}
          volumeMounts:
            - { name: evpipe-sockets-0, mountPath: /run/memif }
          terminationMessagePath: /dev/termination-log
          terminationMessagePolicy: File
          imagePullPolicy: Always
      restartPolicy: Always
      terminationGracePeriodSeconds: 30
      dnsPolicy: ClusterFirst
      nodeSelector: { role: edge }
      serviceAccountName: full-dataplane
      serviceAccount: full-dataplane
      securityContext:
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      affinity:
        nodeAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            nodeSelectorTerms:
              - matchExpressions:
                  - { key: zone, operator: Exists }
      schedulerName: default-scheduler
      tolerations:
        - { key: edge, operator: Equal, value: yes, effect: NoExecute, tolerationSeconds: 60 }
      enableServiceLinks: false
  updateStrategy:
    type: RollingUpdate
    rollingUpdate: { maxUnavailable: 10%, maxSurge: 0 }
  revisionHistoryLimit: 10
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: live-dataplane
  namespace: network
  uid: 5046ba4e-c286-4053-b682-0d926e70e0c1
  generation: 1
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: live }
  annotations: { deprecated.daemonset.template.generation: '1', evpipe.dev/accepted: '{"generation":1,"spec":{"driver":"sw","workers":1,"idle":"sleep","hugepages":{"enabled":false,"pageSize":"2Mi"},"tableMemory":"256Mi","tuning":{"fuse":true,"vectors":true,"rxAdapter":"builtin"},"interfaces":[{"name":"load","generator":{"profile":"imix","flows":10,"rate":500}},{"name":"noise","generator":{"profile":"udp","flows":1024,"rate":500}},{"name":"ring","vdev":{"args":"net_ring0","receiveQueues":1}},{"name":"small","mtu":68,"discard":{}}]}}', evpipe.dev/device-name: live }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: live, uid: 6ccd623a-d7d1-4c61-9429-7ba4faf6bb83, controller: true, blockOwnerDeletion: true }
spec:
  selector:
    matchLabels: { evpipe.dev/device: live }
  template:
    metadata:
      labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: live }
      annotations: { evpipe.dev/device-name: live, evpipe.dev/revision: b11efed586, kubectl.kubernetes.io/default-container: dataplane }
    spec:
      volumes:
        - name: evpipe-specs
          configMap: { name: live-dataplane, defaultMode: 420 }
        - name: evpipe-runtime
          emptyDir: {}
        - name: evpipe-tmp
          emptyDir: {}
      containers:
        - name: dataplane
          image: evpipe:fixed
          command: [ evpipe-agent ]
          args: [ --specs, /etc/evpipe/specs.json, --config-map, network/live-dataplane, --listen, :9464 ]
          ports:
            - { name: metrics, containerPort: 9464, protocol: TCP }
          env:
            - { name: RUNTIME_DIRECTORY, value: /run/evpipe }
            - { name: EVPIPE_DEVICE, value: '{"name":"live","uid":"6ccd623a-d7d1-4c61-9429-7ba4faf6bb83","spec":{"driver":"sw","workers":1,"idle":"sleep","hugepages":{"enabled":false,"pageSize":"2Mi"},"tableMemory":"256Mi","tuning":{"fuse":true,"vectors":true,"rxAdapter":"builtin"},"interfaces":[{"name":"load","generator":{"profile":"imix","flows":10,"rate":500}},{"name":"noise","generator":{"profile":"udp","flows":1024,"rate":500}},{"name":"ring","vdev":{"args":"net_ring0","receiveQueues":1}},{"name":"small","mtu":68,"discard":{}}]}}' }
          resources:
            limits: { cpu: '1', memory: 679Mi }
            requests: { cpu: '1', memory: 679Mi }
          volumeMounts:
            - { name: evpipe-specs, mountPath: /etc/evpipe }
            - { name: evpipe-runtime, mountPath: /run/evpipe }
            - { name: evpipe-tmp, mountPath: /tmp }
          livenessProbe:
            httpGet: { path: /healthz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 10
            successThreshold: 1
            failureThreshold: 3
          readinessProbe:
            httpGet: { path: /readyz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 5
            successThreshold: 1
            failureThreshold: 3
          startupProbe:
            httpGet: { path: /readyz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 1
            successThreshold: 1
            failureThreshold: 300
          terminationMessagePath: /dev/termination-log
          terminationMessagePolicy: FallbackToLogsOnError
          imagePullPolicy: IfNotPresent
          securityContext:
            capabilities:
              drop: [ ALL ]
            runAsUser: 65532
            runAsGroup: 65532
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
      restartPolicy: Always
      terminationGracePeriodSeconds: 30
      dnsPolicy: ClusterFirst
      serviceAccountName: live-dataplane
      serviceAccount: live-dataplane
      securityContext:
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      schedulerName: default-scheduler
      enableServiceLinks: false
  updateStrategy:
    type: RollingUpdate
    rollingUpdate: { maxUnavailable: 1, maxSurge: 0 }
  revisionHistoryLimit: 10
---
apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: plain-dataplane
  namespace: network
  uid: ee49139e-08e3-4b18-8458-4d0c2e2d7135
  generation: 1
  creationTimestamp: 2026-12-24T13:47:40Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: plain }
  annotations: { deprecated.daemonset.template.generation: '1', evpipe.dev/accepted: '{"generation":1,"spec":{"driver":"sw","workers":1,"idle":"sleep","hugepages":{"enabled":true,"pageSize":"2Mi"},"tableMemory":"256Mi","tuning":{"fuse":true,"vectors":true,"rxAdapter":"builtin"},"interfaces":[{"name":"a","tap":{"device":"a"}}],"image":"registry.example.com/evpipe:own","updateStrategy":{"type":"OnDelete"}}}', evpipe.dev/device-name: plain }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: plain, uid: 04f2e625-e788-4a36-9fd9-e934dc4f0080, controller: true, blockOwnerDeletion: true }
spec:
  selector:
    matchLabels: { evpipe.dev/device: plain }
  template:
    metadata:
      labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: plain }
      annotations: { evpipe.dev/device-name: plain, evpipe.dev/revision: e67878e951, kubectl.kubernetes.io/default-container: dataplane }
    spec:
      volumes:
        - name: evpipe-specs
          configMap: { name: plain-dataplane, defaultMode: 420 }
        - name: evpipe-runtime
          emptyDir: {}
        - name: evpipe-tmp
          emptyDir: {}
        - name: evpipe-hugepages
          emptyDir: { medium: HugePages-2Mi }
        - name: evpipe-tun
          hostPath: { path: /dev/net/tun, type: CharDevice }
      containers:
        - name: dataplane
          image: registry.example.com/evpipe:own
          command: [ evpipe-agent ]
          args: [ --specs, /etc/evpipe/specs.json, --config-map, network/plain-dataplane, --listen, :9464, --huge-dir, /hugepages, --hugepage-limit, '123731968' ]
          ports:
            - { name: metrics, containerPort: 9464, protocol: TCP }
          env:
            - { name: RUNTIME_DIRECTORY, value: /run/evpipe }
            - { name: EVPIPE_DEVICE, value: '{"name":"plain","uid":"04f2e625-e788-4a36-9fd9-e934dc4f0080","spec":{"driver":"sw","workers":1,"idle":"sleep","hugepages":{"enabled":true,"pageSize":"2Mi"},"tableMemory":"256Mi","tuning":{"fuse":true,"vectors":true,"rxAdapter":"builtin"},"interfaces":[{"name":"a","tap":{"device":"a"}}]}}' }
          resources:
            limits: { cpu: '1', hugepages-2Mi: 118Mi, memory: 512Mi }
            requests: { cpu: '1', hugepages-2Mi: 118Mi, memory: 512Mi }
          volumeMounts:
            - { name: evpipe-specs, mountPath: /etc/evpipe }
            - { name: evpipe-runtime, mountPath: /run/evpipe }
            - { name: evpipe-tmp, mountPath: /tmp }
            - { name: evpipe-hugepages, mountPath: /hugepages }
            - { name: evpipe-tun, mountPath: /dev/net/tun }
          livenessProbe:
            httpGet: { path: /healthz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 10
            successThreshold: 1
            failureThreshold: 3
          readinessProbe:
            httpGet: { path: /readyz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 5
            successThreshold: 1
            failureThreshold: 3
          startupProbe:
            httpGet: { path: /readyz, port: metrics, scheme: HTTP }
            timeoutSeconds: 5
            periodSeconds: 1
            successThreshold: 1
            failureThreshold: 300
          terminationMessagePath: /dev/termination-log
          terminationMessagePolicy: FallbackToLogsOnError
          imagePullPolicy: IfNotPresent
          securityContext:
            capabilities:
              add: [ NET_ADMIN ]
              drop: [ ALL ]
            runAsUser: 0
            runAsGroup: 65532
            runAsNonRoot: false
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
      restartPolicy: Always
      terminationGracePeriodSeconds: 30
      dnsPolicy: ClusterFirst
      serviceAccountName: plain-dataplane
      serviceAccount: plain-dataplane
      securityContext:
        fsGroup: 65532
        seccompProfile: { type: RuntimeDefault }
      schedulerName: default-scheduler
      enableServiceLinks: false
  updateStrategy: { type: OnDelete }
  revisionHistoryLimit: 10
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: full-dataplane
  namespace: network
  uid: 7c054c6e-b870-439d-a702-096a134cba9b
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: full }
  annotations: { evpipe.dev/device-name: full }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: full, uid: 8a7cdd2d-a5b4-484b-9052-923656977bcf, controller: true, blockOwnerDeletion: true }
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: live-dataplane
  namespace: network
  uid: 910b3cb9-b71b-4902-8ab5-5962b4d39481
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: live }
  annotations: { evpipe.dev/device-name: live }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: live, uid: 6ccd623a-d7d1-4c61-9429-7ba4faf6bb83, controller: true, blockOwnerDeletion: true }
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: plain-dataplane
  namespace: network
  uid: 32b98278-2d09-426b-aa60-f06d003462be
  creationTimestamp: 2026-12-24T13:47:40Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: plain }
  annotations: { evpipe.dev/device-name: plain }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: plain, uid: 04f2e625-e788-4a36-9fd9-e934dc4f0080, controller: true, blockOwnerDeletion: true }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: full-dataplane
  namespace: network
  uid: 60df3b1f-9e43-485d-80d5-2acabaa8d1c1
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: full }
  annotations: { evpipe.dev/device-name: full }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: full, uid: 8a7cdd2d-a5b4-484b-9052-923656977bcf, controller: true, blockOwnerDeletion: true }
rules:
  - verbs: [ list, watch ]
    apiGroups: [ '' ]
    resources: [ configmaps ]
    resourceNames: [ full-dataplane ]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: live-dataplane
  namespace: network
  uid: 18a59e65-4ae1-4b03-9770-f1722bc5dcc9
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: live }
  annotations: { evpipe.dev/device-name: live }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: live, uid: 6ccd623a-d7d1-4c61-9429-7ba4faf6bb83, controller: true, blockOwnerDeletion: true }
rules:
  - verbs: [ list, watch ]
    apiGroups: [ '' ]
    resources: [ configmaps ]
    resourceNames: [ live-dataplane ]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: plain-dataplane
  namespace: network
  uid: adac5957-c82a-4e41-b169-40fb9efb73f7
  creationTimestamp: 2026-12-24T13:47:40Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: plain }
  annotations: { evpipe.dev/device-name: plain }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: plain, uid: 04f2e625-e788-4a36-9fd9-e934dc4f0080, controller: true, blockOwnerDeletion: true }
rules:
  - verbs: [ list, watch ]
    apiGroups: [ '' ]
    resources: [ configmaps ]
    resourceNames: [ plain-dataplane ]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: full-dataplane
  namespace: network
  uid: 314e9d59-2a2f-430a-99bc-aae4360fde1d
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: full }
  annotations: { evpipe.dev/device-name: full }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: full, uid: 8a7cdd2d-a5b4-484b-9052-923656977bcf, controller: true, blockOwnerDeletion: true }
subjects:
  - { kind: ServiceAccount, name: full-dataplane, namespace: network }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: full-dataplane }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: live-dataplane
  namespace: network
  uid: a1c86c47-fe5d-49c8-9222-ba44a9491457
  creationTimestamp: 2026-12-24T13:47:39Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: live }
  annotations: { evpipe.dev/device-name: live }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: live, uid: 6ccd623a-d7d1-4c61-9429-7ba4faf6bb83, controller: true, blockOwnerDeletion: true }
subjects:
  - { kind: ServiceAccount, name: live-dataplane, namespace: network }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: live-dataplane }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: plain-dataplane
  namespace: network
  uid: 66cbcbe6-7c26-4e37-a377-d56c0ce8f8b8
  creationTimestamp: 2026-12-24T13:47:40Z
  labels: { app.kubernetes.io/component: dataplane, app.kubernetes.io/managed-by: evpipe-operator, app.kubernetes.io/name: evpipe, evpipe.dev/device: plain }
  annotations: { evpipe.dev/device-name: plain }
  ownerReferences:
    - { apiVersion: evpipe.dev/v1alpha1, kind: EventDevice, name: plain, uid: 04f2e625-e788-4a36-9fd9-e934dc4f0080, controller: true, blockOwnerDeletion: true }
subjects:
  - { kind: ServiceAccount, name: plain-dataplane, namespace: network }
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: plain-dataplane }
