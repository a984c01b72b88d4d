# Every kind of interface and built-in stage, with nearly every optional field. It is planned, replayed and stored.
apiVersion: evpipe.dev/v1alpha1
kind: EventDevice
metadata: { name: full }
spec:
  driver: sw
  workers: 2
  idle: sleep
  hugepages: { enabled: true, pageSize: 2Mi, size: 512Mi }
  tableMemory: 512Mi
  tuning:
    {
      fuse: true,
      vectors: true,
      eventLimit: 4096,
      dequeueDepth: 32,
      enqueueDepth: 32,
      flowsPerQueue: 1024,
      reorderWindow: 1024,
      dequeueTimeout: 1ms,
      rxAdapter: builtin,
    }
  interfaces:
    - { name: kernel, mtu: 9000, afPacket: { device: net1 } }
    - { name: xdp, afXdp: { device: net2 } }
    - { name: tap, tap: { device: tap0 } }
    - { name: memif, memif: { role: server, socket: /run/memif/app.sock, id: 1 } }
    - { name: nic, pci: { resource: intel.com/sriov_dpdk, network: sriov } }
    - { name: file, pcap: { read: in.pcap, write: out.pcap, loop: true } }
    - { name: virtual, vdev: { args: net_null0, receiveQueues: 2 } }
    - { name: nowhere, discard: {} }
  collectors: [{ name: ipfix, host: 127.0.0.1, port: 4739 }]
  secrets: [{ name: tunnel }]
  plugins:
    - { name: script, configMap: { name: code, key: stage.ts } }
    - { name: binary, file: /opt/plugins/stage.so }
  resources: { requests: { cpu: 2 }, limits: { cpu: '3' } }
  nodeSelector: { role: edge }
  tolerations: [{ key: edge, operator: Equal, value: 'yes', effect: NoExecute, tolerationSeconds: 60 }]
  affinity:
    nodeAffinity:
      requiredDuringSchedulingIgnoredDuringExecution:
        nodeSelectorTerms: [{ matchExpressions: [{ key: zone, operator: Exists }] }]
  updateStrategy: { type: RollingUpdate, rollingUpdate: { maxUnavailable: 10% } }
  podTemplate:
    metadata: { labels: { team: network } }
    spec: { containers: [{ name: sidecar, image: registry.example.com/sidecar }] }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: branches }
spec:
  device: full
  ingress: [{ interface: kernel, match: not icmp, weight: 2, priority: 64, overflow: wait }]
  stages:
    - name: strip
      flowKey: addresses
      decap: { tunnels: [vxlan, geneve, gre, gtpu], vxlanPorts: [4789] }
    - name: count
      flows: { maxFlows: 1024, idleTimeout: 10m, activeTimeout: 20m, topTalkers: 3 }
    - name: copy
      mirror: { interface: tap, oneIn: 1, snapLength: 64 }
    - name: sort
      classify:
        rules:
          - { name: arp, match: arp, next: nowhere }
          - { name: dns, match: udp port 53, next: limit, priority: 32 }
    - name: guard
      schedule: ordered
      isolate: true
      next: share
      acl:
        default: allow
        rules:
          - {
              name: ssh,
              action: deny,
              source: 203.0.113.0/24,
              destination: 192.0.2.0/24,
              protocol: tcp,
              sourcePorts: [1024-65535],
              destinationPorts: [22],
            }
          - { name: fragments, action: deny, protocol: 17, laterFragments: true }
    - name: limit
      flowKey: source
      workers: [1]
      priority: 100
      meter: { rate: 1pps, burst: 1, per: flow, maxFlows: 1024, remarkDscp: 8 }
    - name: share
      balance: { targets: [{ interface: memif, weight: 2 }] }
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: routed }
spec:
  device: full
  ingress: [{ interface: xdp }]
  stages:
    - name: spin
      schedule: parallel
      work: { cycles: 10, jitter: 10 }
    - name: retag
      rewrite:
        sourceMac: '02:00:00:00:00:0a'
        destinationMac: '02:00:00:00:00:0b'
        popVlans: 1
        pushVlans: [{ id: 5, priority: 3, type: 802.1ad }]
        dscp: 10
    - name: forward
      route:
        nextHops: [{ name: core, interface: virtual, mac: '02:00:00:00:01:fe', sourceMac: '02:00:00:00:01:01' }]
        routes: [{ prefix: 192.0.2.0/24, via: core }, { prefix: 192.0.2.1, via: blackhole }]
---
apiVersion: evpipe.dev/v1alpha1
kind: Pipeline
metadata: { name: tunnel }
spec:
  device: full
  ingress: [{ interface: nic }]
  stages:
    - name: encrypt
      esp:
        encrypt:
          {
            spi: 4097,
            secretKeyRef: { name: tunnel, key: out },
            source: 203.0.113.1,
            destination: 198.51.100.1,
            firstSequenceNumber: 100,
          }
    - name: decrypt
      esp:
        decrypt: { associations: [{ spi: 4097, secretKeyRef: { name: tunnel, key: out } }], replayWindow: 64 }
    - name: web
      filter: { expression: tcp port 80 }
  egress: { interface: nowhere }
