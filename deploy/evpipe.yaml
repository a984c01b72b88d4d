# Generated from crds/ and the chart by hack/manifest. Do not edit.
apiVersion: v1
kind: Namespace
metadata:
  name: evpipe-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: eventdevices.evpipe.dev
spec:
  group: evpipe.dev
  scope: Namespaced
  names:
    kind: EventDevice
    listKind: EventDeviceList
    singular: eventdevice
    plural: eventdevices
    shortNames:
      - evd
    categories:
      - evpipe
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Driver
          type: string
          jsonPath: .spec.driver
        - name: Workers
          type: integer
          jsonPath: .spec.workers
        - name: Nodes
          type: integer
          jsonPath: .status.nodes.ready
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Received
          type: integer
          jsonPath: .status.packets.received
        - name: Transmitted
          type: integer
          jsonPath: .status.packets.transmitted
        - name: Dropped
          type: integer
          jsonPath: .status.packets.dropped
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          description: An EventDevice runs a DPDK dataplane on each chosen node. Pipelines in its namespace attach to it.
          type: object
          required:
            - spec
          properties:
            apiVersion:
              description: The group and version of this schema.
              type: string
            kind:
              description: The kind of resource.
              type: string
            metadata:
              type: object
            spec:
              description: The cores, memory and interfaces of the dataplane, and where its pods run.
              type: object
              required:
                - interfaces
              x-kubernetes-validations:
                - rule: "!has(self.distributor) || self.driver == 'distributor'"
                  message: "distributor settings need driver: distributor"
              properties:
                driver:
                  description: "The scheduler: DPDK's event_sw, event_dsw or rte_distributor."
                  type: string
                  default: sw
                  enum:
                    - sw
                    - dsw
                    - distributor
                distributor:
                  description: "Settings of driver: distributor."
                  type: object
                  properties:
                    mode:
                      description: Hands a worker up to eight packets at a time, or one.
                      type: string
                      default: burst
                      enum:
                        - burst
                        - single
                workers:
                  description: "How many threads run stages: a count, never CPU ids."
                  type: integer
                  default: 1
                  minimum: 1
                  maximum: 32
                  format: int64
                idle:
                  description: "What a worker does with no packets: sleep gives the CPU back, spin answers soonest."
                  type: string
                  default: sleep
                  enum:
                    - sleep
                    - spin
                hugepages:
                  description: The memory that holds packets and queues.
                  type: object
                  default: {}
                  properties:
                    enabled:
                      description: false uses ordinary memory.
                      type: boolean
                      default: true
                    pageSize:
                      description: The size of one page.
                      type: string
                      default: 2Mi
                      enum:
                        - 2Mi
                        - 1Gi
                    size:
                      description: All the memory that DPDK gets. Worked out if absent; what is given beyond that holds more packets.
                      type: string
                      maxLength: 8
                      pattern: ^[1-9][0-9]*(Mi|Gi)$
                tableMemory:
                  description: Ordinary memory for the tables of all Pipelines' stages, such as rules, routes and flows.
                  type: string
                  default: 256Mi
                  maxLength: 8
                  pattern: ^[1-9][0-9]*(Mi|Gi)$
                tuning:
                  description: The scheduler's knobs. The defaults suit most uses.
                  type: object
                  default: {}
                  properties:
                    fuse:
                      description: Runs neighbouring stages in one hop where that keeps every promise.
                      type: boolean
                      default: true
                    vectors:
                      description: Lets one event carry many packets.
                      type: boolean
                      default: true
                    eventLimit:
                      description: How many packets may be inside the scheduler at once. 4096 if absent.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    dequeueDepth:
                      description: "How many events a worker takes at a time. If absent: 64, or 32 above 16 workers."
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    enqueueDepth:
                      description: "How many events are handed to the scheduler at a time. If absent: 64, or 32 above 8 workers."
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    flowsPerQueue:
                      description: The most flow ids that a queue tells apart. 1024 if absent.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    reorderWindow:
                      description: How many events an ordered queue can hold out of order. 1024 if absent.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    dequeueTimeout:
                      description: The longest that an idle dataplane sleeps between looks at its interfaces. 1ms if absent.
                      type: string
                      maxLength: 16
                      pattern: ^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$
                    rxAdapter:
                      description: "What moves packets from interfaces to the scheduler: evpipe's own loop, or DPDK's Rx adapter."
                      type: string
                      default: builtin
                      enum:
                        - builtin
                        - dpdk
                interfaces:
                  description: Where packets come in and go out.
                  type: array
                  minItems: 1
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A place where packets come in or go out.
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.pcap), has(self.afPacket), has(self.afXdp), has(self.tap), has(self.memif), has(self.pci), has(self.generator), has(self.discard), has(self.vdev)].exists_one(given, given)"
                        message: give exactly one of pcap, afPacket, afXdp, tap, memif, pci, generator, discard, vdev
                    properties:
                      name:
                        description: What Pipelines call this interface.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      mtu:
                        description: The longest payload to transmit. Longer frames are dropped as tooLong. No limit of its own if absent.
                        type: integer
                        minimum: 68
                        maximum: 65535
                        format: int64
                      pcap:
                        description: Capture files. They never lose packets to back-pressure.
                        type: object
                        x-kubernetes-validations:
                          - rule: has(self.read) || has(self.write)
                            message: give read, write or both
                          - rule: "!self.__loop__ || has(self.read)"
                            message: loop needs a capture in read
                        properties:
                          read:
                            description: "The capture to receive from: pcap or pcapng."
                            type: string
                            minLength: 1
                            maxLength: 4096
                            pattern: ^[^\0]*$
                          write:
                            description: The pcap file to transmit into. An existing file is replaced.
                            type: string
                            minLength: 1
                            maxLength: 4096
                            pattern: ^[^\0]*$
                          loop:
                            description: Starts `read` again each time that it ends.
                            type: boolean
                            default: false
                      afPacket:
                        description: "A kernel interface: the pod's, the host's or one from Multus."
                        type: object
                        required:
                          - device
                        properties:
                          device:
                            description: The name of the kernel interface, as `ip link` shows it.
                            type: string
                            maxLength: 15
                            pattern: ^[A-Za-z0-9_][-A-Za-z0-9_.]*$
                      afXdp:
                        description: A kernel interface, whose frames are taken before the kernel's network stack sees them.
                        type: object
                        required:
                          - device
                        properties:
                          device:
                            description: The name of the kernel interface, as `ip link` shows it.
                            type: string
                            maxLength: 15
                            pattern: ^[A-Za-z0-9_][-A-Za-z0-9_.]*$
                      tap:
                        description: A kernel interface of its own, through which any program in the pod exchanges packets with it.
                        type: object
                        required:
                          - device
                        properties:
                          device:
                            description: The name of the tap device. It is made if it does not exist.
                            type: string
                            maxLength: 15
                            pattern: ^[A-Za-z0-9_][-A-Za-z0-9_.]*$
                      memif:
                        description: Shared memory with a DPDK or VPP program. Either side may start first, and restart.
                        type: object
                        properties:
                          role:
                            description: Whether the dataplane listens or connects. The peer takes the other role.
                            type: string
                            default: server
                            enum:
                              - server
                              - client
                          socket:
                            description: "The control socket: a file, whose folder the pod's containers then share, or @ and an abstract name."
                            type: string
                            default: "@/run/memif.sock"
                            maxLength: 107
                            pattern: ^(@[-A-Za-z0-9_./]+|(\/\.?[-A-Za-z0-9_][-A-Za-z0-9_.]*){2,})$
                          id:
                            description: Tells apart the interfaces on one socket. The peer gives the same.
                            type: integer
                            default: 0
                            minimum: 0
                            maximum: 4294967295
                            format: int64
                      pci:
                        description: A NIC or a virtual function that a device plugin gives to the pod, bound to vfio-pci.
                        type: object
                        required:
                          - resource
                        properties:
                          resource:
                            description: The device plugin's resource, such as intel.com/sriov_dpdk. The pod requests one for this interface.
                            type: string
                            maxLength: 317
                            pattern: ^[a-z0-9]([-a-z0-9.]*[a-z0-9])?\/[A-Za-z0-9]([-A-Za-z0-9_.]*[A-Za-z0-9])?$
                          network:
                            description: The Multus network, as NAME or NAMESPACE/NAME, that the pod joins with this device. Needed when the pod has several devices of the resource.
                            type: string
                            maxLength: 317
                            pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?\/)?[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      generator:
                        description: Test traffic. What a Pipeline transmits to it is checked against what it sent.
                        type: object
                        x-kubernetes-validations:
                          - rule: '!has(self.packets) || self.profile in ["udp","imix"]'
                            message: "packets needs profile udp or imix: give conversations instead"
                          - rule: '!has(self.conversations) || self.profile in ["tcp","http"]'
                            message: "conversations needs profile tcp or http: give packets instead"
                          - rule: '!has(self.size) || self.profile in ["udp"]'
                            message: "size needs profile udp: remove it"
                          - rule: '!has(self.requestBytes) || self.profile in ["tcp","http"]'
                            message: "requestBytes needs profile tcp or http: remove it"
                          - rule: '!has(self.replyBytes) || self.profile in ["tcp","http"]'
                            message: "replyBytes needs profile tcp or http: remove it"
                          - rule: '!has(self.requests) || self.profile in ["tcp","http"]'
                            message: "requests needs profile tcp or http: remove it"
                          - rule: self.profile != "tcp" || !(has(self.requestBytes) && self.requestBytes == 0 || has(self.replyBytes) && self.replyBytes == 0)
                            message: "profile tcp has no empty request or reply: give 1 byte or more"
                        properties:
                          profile:
                            description: Datagrams of one size, datagrams of the simple Internet mix, or whole TCP or HTTP/1.1 conversations.
                            type: string
                            default: udp
                            enum:
                              - udp
                              - imix
                              - tcp
                              - http
                          flows:
                            description: How many flows there are. For tcp and http, how many conversations are open at once.
                            type: integer
                            default: 1024
                            minimum: 1
                            maximum: 1048576
                            format: int64
                          rate:
                            description: Packets a second. If absent, as fast as they are taken.
                            type: integer
                            minimum: 1
                            maximum: 1000000000
                            format: int64
                          packets:
                            description: "For udp and imix: ends after this many packets. Endless if absent."
                            type: integer
                            minimum: 1
                            maximum: 1000000000000000
                            format: int64
                          conversations:
                            description: "For tcp and http: ends after this many conversations. Endless if absent."
                            type: integer
                            minimum: 1
                            maximum: 1000000000000000
                            format: int64
                          size:
                            description: "For udp: a frame's bytes, without its CRC. If absent 64, or 74 with IPv6, which is the least for that."
                            type: integer
                            minimum: 54
                            maximum: 9216
                            format: int64
                          requestBytes:
                            description: "For tcp: a request's bytes, 100 if absent. For http: the body of a POST; a GET if 0 or absent."
                            type: integer
                            minimum: 0
                            maximum: 1048576
                            format: int64
                          replyBytes:
                            description: "For tcp: a reply's bytes. For http: those of its body. 1000 if absent."
                            type: integer
                            minimum: 0
                            maximum: 1048576
                            format: int64
                          requests:
                            description: "For tcp and http: the requests in a conversation, each with its reply. 1 if absent."
                            type: integer
                            minimum: 1
                            maximum: 10000
                            format: int64
                          ipFamily:
                            description: If absent, that of source and destination, or else IPv4.
                            type: string
                            enum:
                              - IPv4
                              - IPv6
                          source:
                            description: The clients' address or prefix. 198.18.0.0/16 or 2001:2::/64 if absent.
                            type: string
                            maxLength: 49
                            pattern: ^[0-9A-Fa-f.:]+(\/[0-9]{1,3})?$
                          destination:
                            description: The servers' address or prefix. 198.19.0.0/16 or 2001:2:0:1::/64 if absent.
                            type: string
                            maxLength: 49
                            pattern: ^[0-9A-Fa-f.:]+(\/[0-9]{1,3})?$
                          port:
                            description: The servers' port. If absent 80 for http, and otherwise 9.
                            type: integer
                            minimum: 1
                            maximum: 65535
                            format: int64
                          skew:
                            description: "Zipf's exponent: flow n gets a share of 1 / n^skew. If 0 or absent, the flows take turns."
                            type: number
                            minimum: 0
                            maximum: 4
                          seed:
                            description: Decides all that looks random. The same name and settings always give the same bytes. 0 if absent.
                            type: integer
                            minimum: 0
                            maximum: 4294967295
                            format: int64
                      discard:
                        description: Counts what is transmitted to it, and frees it.
                        type: object
                      vdev:
                        description: Any other DPDK virtual device.
                        type: object
                        required:
                          - args
                        properties:
                          args:
                            description: What DPDK takes after --vdev, such as net_pcap0,rx_pcap=a.pcap,infinite_rx=1.
                            type: string
                            maxLength: 4096
                            pattern: ^(net|eth)_[A-Za-z0-9_]+(,[^\0\n]*)?$
                          receiveQueues:
                            description: How many receive queues to read.
                            type: integer
                            default: 1
                            minimum: 1
                            maximum: 16
                            format: int64
                collectors:
                  description: Where flows stages may export to.
                  type: array
                  maxItems: 8
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A receiver of IPFIX over UDP.
                    type: object
                    required:
                      - name
                      - host
                    properties:
                      name:
                        description: What flows stages call it.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      host:
                        description: A DNS name, such as that of a Service, or an IP address.
                        type: string
                        maxLength: 253
                        pattern: ^([-0-9A-Za-z.]+|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f.:]*)$
                      port:
                        description: Its UDP port.
                        type: integer
                        default: 4739
                        minimum: 1
                        maximum: 65535
                        format: int64
                secrets:
                  description: The Secrets that stages may take keys from. Any Pipeline of the device can use any key in them.
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A Secret to mount into the dataplane container.
                    type: object
                    required:
                      - name
                    properties:
                      name:
                        description: A Secret in the EventDevice's namespace.
                        type: string
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                plugins:
                  description: "The code that Pipelines' plugin stages may run. It is trusted: it runs with all the dataplane's rights."
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A stage in C, if its file or key ends in .so, and otherwise in TypeScript or JavaScript.
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.file), has(self.configMap)].exists_one(given, given)"
                        message: give exactly one of file, configMap
                    properties:
                      name:
                        description: What stages call the plug-in.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      file:
                        description: A file in the dataplane's container. `evpipe run` takes a relative path from the manifest's folder.
                        type: string
                        maxLength: 4096
                        pattern: \.(so|m?[jt]s)$
                      configMap:
                        description: Code that the operator mounts in the pod. An edit of it reaches the pod with no restart.
                        type: object
                        required:
                          - name
                          - key
                        properties:
                          name:
                            description: A ConfigMap in the EventDevice's namespace.
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          key:
                            description: The key that holds the code. `evpipe run` reads the file of this name beside the manifest.
                            type: string
                            maxLength: 253
                            pattern: ^[-_a-zA-Z0-9][-._a-zA-Z0-9]*\.(so|m?[jt]s)$
                image:
                  description: The dataplane's image. The operator's default if absent.
                  type: string
                  minLength: 1
                  maxLength: 512
                resources:
                  description: Changes to the dataplane container's resources. By default it gets a whole CPU for each thread, and the memory and hugepages that were worked out, with requests equal to limits.
                  type: object
                  properties:
                    requests:
                      description: Amounts by resource name. A request above the worked-out limit raises that limit too.
                      type: object
                      maxProperties: 32
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        pattern: ^[0-9]+(\.[0-9]+)?(m|[kMGT]|[KMGT]i)?$
                        maxLength: 32
                    limits:
                      description: Amounts by resource name. A limit is also the request, unless requests names the same resource.
                      type: object
                      maxProperties: 32
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        pattern: ^[0-9]+(\.[0-9]+)?(m|[kMGT]|[KMGT]i)?$
                        maxLength: 32
                nodeSelector:
                  description: The labels that a node needs to run the dataplane. Every node runs it if absent.
                  type: object
                  maxProperties: 64
                  additionalProperties:
                    type: string
                    maxLength: 63
                tolerations:
                  description: The taints that do not keep the dataplane off a node.
                  type: array
                  maxItems: 64
                  items:
                    description: A taint that the pods put up with.
                    type: object
                    properties:
                      key:
                        description: "The taint's key. Any key if absent, with operator: Exists."
                        type: string
                        maxLength: 317
                      operator:
                        description: Whether the value must be equal. Equal if absent.
                        type: string
                        enum:
                          - Equal
                          - Exists
                      value:
                        description: The taint's value.
                        type: string
                        maxLength: 63
                      effect:
                        description: The taint's effect. Any effect if absent.
                        type: string
                        enum:
                          - NoSchedule
                          - PreferNoSchedule
                          - NoExecute
                      tolerationSeconds:
                        description: How long the pod stays after a NoExecute taint appears.
                        type: integer
                        format: int64
                affinity:
                  description: The pods' affinity, as in a pod's spec.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                updateStrategy:
                  description: How pods are replaced after a change to the EventDevice. One node at a time if absent.
                  type: object
                  x-kubernetes-validations:
                    - rule: "!has(self.rollingUpdate) || self.type == 'RollingUpdate'"
                      message: "rollingUpdate settings need type: RollingUpdate"
                  properties:
                    type:
                      description: RollingUpdate replaces pods node by node, the old one first. OnDelete waits for you to delete each.
                      type: string
                      default: RollingUpdate
                      enum:
                        - RollingUpdate
                        - OnDelete
                    rollingUpdate:
                      description: "Settings of type: RollingUpdate."
                      type: object
                      properties:
                        maxUnavailable:
                          description: "How many nodes may be without a pod at once: a count, or a share such as 10%."
                          default: 1
                          x-kubernetes-int-or-string: true
                          pattern: ^([1-9][0-9]?|100)%$
                          maxLength: 32
                podTemplate:
                  description: A pod template that is merged into the dataplane's. A container named dataplane changes that container; any other runs beside it, starting after it and stopping before it.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
            status:
              description: What the operator sees of the EventDevice.
              type: object
              properties:
                observedGeneration:
                  description: The generation that the operator last saw; -1 until then.
                  type: integer
                  default: -1
                  minimum: -1
                  format: int64
                acceptedGeneration:
                  description: The generation that nodes are given. After a refused edit it is the last good one.
                  type: integer
                  minimum: 0
                  format: int64
                conditions:
                  description: The state of the resource.
                  type: array
                  maxItems: 8
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    description: One fact about the resource.
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - observedGeneration
                      - lastTransitionTime
                    properties:
                      type:
                        description: Accepted, Programmed, Ready, Reconciling or Stalled.
                        type: string
                        maxLength: 64
                      status:
                        description: Whether the condition holds.
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        description: The cause in one word, which stays the same from release to release.
                        type: string
                        maxLength: 64
                      message:
                        description: What is the case, and what to do about it.
                        type: string
                        maxLength: 1024
                      observedGeneration:
                        description: The generation that the condition speaks of.
                        type: integer
                        minimum: 0
                        format: int64
                      lastTransitionTime:
                        description: When status last changed.
                        type: string
                        maxLength: 64
                        format: date-time
                nodes:
                  description: How far the resource has come, in nodes.
                  type: object
                  required:
                    - desired
                    - ready
                    - programmed
                  properties:
                    desired:
                      description: Nodes that should run the dataplane.
                      type: integer
                      minimum: 0
                      format: int64
                    ready:
                      description: Nodes whose pod is ready and runs some generation of this resource.
                      type: integer
                      minimum: 0
                      format: int64
                    programmed:
                      description: Nodes that run the newest generation.
                      type: integer
                      minimum: 0
                      format: int64
                problems:
                  description: Up to 5 of the nodes that are not ready or not programmed, the worst first.
                  type: array
                  maxItems: 5
                  items:
                    description: What holds one node back.
                    type: object
                    required:
                      - node
                      - reason
                      - message
                    properties:
                      node:
                        description: The name of the node.
                        type: string
                        maxLength: 253
                      reason:
                        description: The cause in one word, which stays the same from release to release.
                        type: string
                        maxLength: 64
                      message:
                        description: What is wrong there, and what to do about it.
                        type: string
                        maxLength: 1024
                packets:
                  description: Totals over all nodes. They do not go back when a pod restarts.
                  type: object
                  required:
                    - received
                    - transmitted
                    - dropped
                  properties:
                    received:
                      description: Packets taken in.
                      type: integer
                      minimum: 0
                      format: int64
                    transmitted:
                      description: Packets sent out.
                      type: integer
                      minimum: 0
                      format: int64
                    dropped:
                      description: Packets dropped. The pods' metrics give the reasons.
                      type: integer
                      minimum: 0
                      format: int64
                retiredPackets:
                  description: The part of packets that was counted by dataplanes that have ended.
                  type: object
                  required:
                    - received
                    - transmitted
                    - dropped
                  properties:
                    received:
                      description: Packets taken in.
                      type: integer
                      minimum: 0
                      format: int64
                    transmitted:
                      description: Packets sent out.
                      type: integer
                      minimum: 0
                      format: int64
                    dropped:
                      description: Packets dropped. The pods' metrics give the reasons.
                      type: integer
                      minimum: 0
                      format: int64
                pipelines:
                  description: How many Pipelines the nodes are given.
                  type: integer
                  minimum: 0
                  format: int64
                memory:
                  description: The memory that was worked out for the accepted generation.
                  type: object
                  required:
                    - size
                    - hugepages
                  properties:
                    size:
                      description: All the memory that DPDK gets on each node.
                      type: string
                      maxLength: 64
                    pageSize:
                      description: The size of one hugepage. Absent with ordinary memory.
                      type: string
                      maxLength: 64
                    hugepages:
                      description: How many hugepages each node must offer. 0 with ordinary memory.
                      type: integer
                      minimum: 0
                      format: int64
                scheduler:
                  description: What the running scheduler says of itself, from one of the nodes.
                  type: object
                  required:
                    - driver
                    - dpdkVersion
                    - capabilities
                    - limits
                  properties:
                    driver:
                      description: The scheduler's driver.
                      type: string
                      maxLength: 64
                    dpdkVersion:
                      description: The DPDK release in the image.
                      type: string
                      maxLength: 64
                    capabilities:
                      description: What the scheduler can do.
                      type: array
                      maxItems: 32
                      items:
                        type: string
                        maxLength: 64
                    limits:
                      description: The most queues, ports, events and so on that it takes.
                      type: object
                      maxProperties: 32
                      additionalProperties:
                        type: integer
                        minimum: 0
                        format: int64
                interfaces:
                  description: The state of each link. One that is down does not keep the EventDevice from being Ready.
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: The link of one interface, over all nodes whose dataplane runs.
                    type: object
                    required:
                      - name
                      - up
                      - down
                    properties:
                      name:
                        description: The name of the interface.
                        type: string
                        maxLength: 64
                      up:
                        description: Nodes on which its link is up.
                        type: integer
                        minimum: 0
                        format: int64
                      down:
                        description: Nodes on which its link is down, or its peer is not connected.
                        type: integer
                        minimum: 0
                        format: int64
                      message:
                        description: Why it is down, on one of those nodes.
                        type: string
                        maxLength: 1024
                generators:
                  description: What has come back to each generator interface that a Pipeline transmits to.
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: One generator's counts, added up over the dataplanes that run now, with the worst node's latencies.
                    type: object
                    required:
                      - name
                      - sent
                      - returned
                      - inFlight
                      - lost
                      - duplicates
                      - reordered
                      - unrecognised
                    properties:
                      name:
                        description: The name of the interface.
                        type: string
                        maxLength: 64
                      sent:
                        description: Packets that the generator made.
                        type: integer
                        minimum: 0
                        format: int64
                      returned:
                        description: Those that came back to it, each counted once.
                        type: integer
                        minimum: 0
                        format: int64
                      inFlight:
                        description: Those that may yet come back.
                        type: integer
                        minimum: 0
                        format: int64
                      lost:
                        description: Those that were given up. One that comes back after all is taken off again.
                        type: integer
                        minimum: 0
                        format: int64
                      duplicates:
                        description: Further copies of packets that had come back.
                        type: integer
                        minimum: 0
                        format: int64
                      reordered:
                        description: Packets that came back after a later one of their flow.
                        type: integer
                        minimum: 0
                        format: int64
                      unrecognised:
                        description: Frames that came to the generator and that it does not know.
                        type: integer
                        minimum: 0
                        format: int64
                      latencyMicroseconds:
                        description: How long the returned packets were away. Absent until one is back.
                        type: object
                        required:
                          - p50
                          - p90
                          - p99
                          - p999
                          - max
                        properties:
                          p50:
                            description: The median.
                            type: number
                            minimum: 0
                          p90:
                            description: The 90th percentile.
                            type: number
                            minimum: 0
                          p99:
                            description: The 99th percentile.
                            type: number
                            minimum: 0
                          p999:
                            description: The 99.9th percentile.
                            type: number
                            minimum: 0
                          max:
                            description: The longest.
                            type: number
                            minimum: 0
                warnings:
                  description: What the dataplanes warn of, such as fewer CPUs than workers.
                  type: array
                  maxItems: 5
                  items:
                    type: string
                    maxLength: 1024
              default:
                observedGeneration: -1
---
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pipelines.evpipe.dev
spec:
  group: evpipe.dev
  scope: Namespaced
  names:
    kind: Pipeline
    listKind: PipelineList
    singular: pipeline
    plural: pipelines
    shortNames:
      - evp
    categories:
      - evpipe
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Device
          type: string
          jsonPath: .spec.device
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: Received
          type: integer
          jsonPath: .status.packets.received
        - name: Transmitted
          type: integer
          jsonPath: .status.packets.transmitted
        - name: Dropped
          type: integer
          jsonPath: .status.packets.dropped
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
        - name: Message
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].message
          priority: 1
      schema:
        openAPIV3Schema:
          description: A Pipeline takes packets from an EventDevice's interfaces, through stages, to an interface.
          type: object
          required:
            - spec
          properties:
            apiVersion:
              description: The group and version of this schema.
              type: string
            kind:
              description: The kind of resource.
              type: string
            metadata:
              type: object
            spec:
              description: Where packets come from, what is done to them, and where they leave.
              type: object
              required:
                - device
                - ingress
              x-kubernetes-validations:
                - rule: has(self.egress) || size(self.stages) > 0
                  message: a Pipeline with no stages needs an egress
              properties:
                device:
                  description: The EventDevice, in the same namespace, that runs this Pipeline.
                  type: string
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                paused:
                  description: Stops taking packets in. Those inside finish.
                  type: boolean
                  default: false
                ingress:
                  description: Where packets come from.
                  type: array
                  minItems: 1
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - interface
                  items:
                    description: An interface to take packets from.
                    type: object
                    required:
                      - interface
                    properties:
                      interface:
                        description: One of the EventDevice's interfaces.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      match:
                        description: A tcpdump expression that picks this Pipeline its packets when several share the interface. The oldest Pipeline picks first, and the one without match takes the rest.
                        type: string
                        minLength: 1
                        maxLength: 4096
                      weight:
                        description: This entry's share of the workers' time under overload, among entries of the same priority.
                        type: integer
                        default: 1
                        minimum: 1
                        maximum: 1000
                        format: int64
                      priority:
                        description: From 0 (highest) to 255. Under overload the higher is taken first. The first stage's, or 128, if absent.
                        type: integer
                        minimum: 0
                        maximum: 255
                        format: int64
                      overflow:
                        description: "What happens when the Pipeline is full: wait leaves packets in the interface, drop drops and counts them. If absent: wait, or drop when Pipelines share the interface. Captures, and generators with no rate, always wait."
                        type: string
                        enum:
                          - wait
                          - drop
                stages:
                  description: What is done to them, in order.
                  type: array
                  default: []
                  maxItems: 32
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: One step of work on each packet.
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.acl), has(self.balance), has(self.classify), has(self.decap), has(self.esp), has(self.filter), has(self.flows), has(self.meter), has(self.mirror), has(self.plugin), has(self.rewrite), has(self.route), has(self.work)].exists_one(given, given)"
                        message: give exactly one of acl, balance, classify, decap, esp, filter, flows, meter, mirror, plugin, rewrite, route, work
                    properties:
                      name:
                        description: Names the stage in counters and drop reasons.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      schedule:
                        description: "atomic: one worker at a time holds a flow. ordered: a flow spreads over workers and is put back in order. parallel: neither."
                        type: string
                        default: atomic
                        enum:
                          - atomic
                          - ordered
                          - parallel
                      flowKey:
                        description: What makes a flow. fiveTuple and addresses are the same in both directions; fixed is one flow.
                        type: string
                        default: fiveTuple
                        enum:
                          - fiveTuple
                          - addresses
                          - source
                          - destination
                          - fixed
                      priority:
                        description: Of the stage's queue, from 0 (highest) to 255. If absent, that of the most urgent ingress or classify rule that leads to it.
                        type: integer
                        minimum: 0
                        maximum: 255
                        format: int64
                      workers:
                        description: Which of the device's workers run the stage, counted from 0. All if absent.
                        type: array
                        minItems: 1
                        maxItems: 32
                        x-kubernetes-list-type: set
                        items:
                          type: integer
                          minimum: 0
                          maximum: 31
                          format: int64
                      isolate:
                        description: Keeps the stage in a queue of its own, never fused with another.
                        type: boolean
                        default: false
                      next:
                        description: The stage or interface that packets go to. The following stage, or egress after the last, if absent.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      acl:
                        description: Allows and denies packets by address, protocol and port. Drops IP packets whose headers cannot be read.
                        type: object
                        properties:
                          default:
                            description: For packets that match no rule, and frames that are not IP.
                            type: string
                            default: deny
                            enum:
                              - allow
                              - deny
                          rules:
                            description: The first that matches wins.
                            type: array
                            default: []
                            maxItems: 16384
                            items:
                              description: A missing field matches anything.
                              type: object
                              required:
                                - action
                              properties:
                                name:
                                  description: Names the rule's counter. If absent, what the rule says names it.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                action:
                                  description: allow passes the packet on, and deny drops it.
                                  type: string
                                  enum:
                                    - allow
                                    - deny
                                source:
                                  description: An IPv4 or IPv6 address or prefix.
                                  type: string
                                  maxLength: 49
                                  pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                                destination:
                                  description: An IPv4 or IPv6 address or prefix.
                                  type: string
                                  maxLength: 49
                                  pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                                protocol:
                                  description: A number, or one of tcp, udp, sctp, icmp, icmp6, igmp, gre, esp, ah, vrrp.
                                  x-kubernetes-int-or-string: true
                                  minimum: 0
                                  maximum: 255
                                  maxLength: 11
                                  pattern: ^(tcp|udp|sctp|icmp|icmp6|igmp|gre|esp|ah|vrrp)$
                                sourcePorts:
                                  description: Ports, and ranges such as 8000-8999.
                                  type: array
                                  minItems: 1
                                  maxItems: 64
                                  items:
                                    x-kubernetes-int-or-string: true
                                    minimum: 0
                                    maximum: 65535
                                    maxLength: 11
                                    pattern: ^[0-9]{1,5}(-[0-9]{1,5})?$
                                destinationPorts:
                                  description: Ports, and ranges such as 8000-8999.
                                  type: array
                                  minItems: 1
                                  maxItems: 64
                                  items:
                                    x-kubernetes-int-or-string: true
                                    minimum: 0
                                    maximum: 65535
                                    maxLength: 11
                                    pattern: ^[0-9]{1,5}(-[0-9]{1,5})?$
                                laterFragments:
                                  description: true matches only the fragments after the first, which have no ports. false matches all but those.
                                  type: boolean
                      balance:
                        description: Spreads flows, by the stage's flowKey, over interfaces. When a target is removed or its link goes down, only its flows move.
                        type: object
                        required:
                          - targets
                        properties:
                          targets:
                            description: The interfaces, in any order.
                            type: array
                            minItems: 1
                            maxItems: 16
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - interface
                            items:
                              description: An interface and its share.
                              type: object
                              required:
                                - interface
                              properties:
                                interface:
                                  description: Where its flows go. The name decides which flows those are.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                weight:
                                  description: Its share of the flows, among targets whose links are up.
                                  type: integer
                                  default: 1
                                  minimum: 1
                                  maximum: 1000
                                  format: int64
                      classify:
                        description: Sends packets to a stage or an interface by tcpdump expression.
                        type: object
                        required:
                          - rules
                        properties:
                          rules:
                            description: The first that matches wins. The rest go on to the stage's next.
                            type: array
                            minItems: 1
                            maxItems: 64
                            items:
                              description: Which packets, and where they go.
                              type: object
                              required:
                                - match
                              properties:
                                name:
                                  description: "Names the rule's counter. If absent: rule-N, counted from 0."
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                match:
                                  description: A tcpdump expression.
                                  type: string
                                  minLength: 1
                                  maxLength: 4096
                                next:
                                  description: The stage or interface that they go to. The stage's own next if absent.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                priority:
                                  description: "From 0 (highest) to 255: of these packets, and of the stages that they go on to. Needs driver sw."
                                  type: integer
                                  minimum: 0
                                  maximum: 255
                                  format: int64
                      decap:
                        description: Strips the outermost VXLAN, Geneve, GRE or GTP-U tunnel. Other frames pass unchanged.
                        type: object
                        properties:
                          tunnels:
                            description: Which tunnels to strip. All if absent.
                            type: array
                            minItems: 1
                            maxItems: 4
                            items:
                              type: string
                              enum:
                                - vxlan
                                - geneve
                                - gre
                                - gtpu
                          vxlanPorts:
                            description: VXLAN's UDP ports. 4789 if absent; Linux, Flannel and Cilium use 8472 unless told otherwise.
                            type: array
                            minItems: 1
                            maxItems: 4
                            items:
                              type: integer
                              minimum: 1
                              maximum: 65535
                              format: int64
                      esp:
                        description: IPsec ESP in tunnel mode, with AES-GCM and keys from a Secret.
                        type: object
                        x-kubernetes-validations:
                          - rule: "[has(self.encrypt), has(self.decrypt)].exists_one(given, given)"
                            message: give exactly one of encrypt, decrypt
                        properties:
                          encrypt:
                            description: Puts IP packets into the tunnel, and drops other frames.
                            type: object
                            required:
                              - spi
                              - secretKeyRef
                              - source
                              - destination
                            properties:
                              spi:
                                description: The security parameter index, the same at both ends.
                                type: integer
                                minimum: 256
                                maximum: 4294967295
                                format: int64
                              secretKeyRef:
                                description: Holds an AES key and 4 bytes of salt, as 40, 56 or 72 hexadecimal digits.
                                type: object
                                required:
                                  - name
                                  - key
                                properties:
                                  name:
                                    description: One of the EventDevice's secrets.
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  key:
                                    description: A key of the Secret's data.
                                    type: string
                                    maxLength: 253
                                    pattern: ^\.?[-_a-zA-Z0-9][-._a-zA-Z0-9]*$
                              source:
                                description: "This end of the tunnel: an IPv4 or IPv6 address."
                                type: string
                                maxLength: 45
                                pattern: ^[0-9a-fA-F:.]+$
                              destination:
                                description: The other end, of the same IP version.
                                type: string
                                maxLength: 45
                                pattern: ^[0-9a-fA-F:.]+$
                              firstSequenceNumber:
                                description: Numbering starts here, or skips ahead to here. Raise it to pass the peer's window after a restart.
                                type: integer
                                default: 1
                                minimum: 1
                                maximum: 4294967295
                                format: int64
                          decrypt:
                            description: Takes IP packets out of the tunnel, and drops other frames.
                            type: object
                            required:
                              - associations
                            properties:
                              associations:
                                description: What peers may encrypt with. List the old and the new to change keys without loss.
                                type: array
                                minItems: 1
                                maxItems: 8
                                items:
                                  description: An SPI and its key.
                                  type: object
                                  required:
                                    - spi
                                    - secretKeyRef
                                  properties:
                                    spi:
                                      description: The security parameter index, the same at both ends.
                                      type: integer
                                      minimum: 256
                                      maximum: 4294967295
                                      format: int64
                                    secretKeyRef:
                                      description: Holds an AES key and 4 bytes of salt, as 40, 56 or 72 hexadecimal digits.
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          description: One of the EventDevice's secrets.
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                        key:
                                          description: A key of the Secret's data.
                                          type: string
                                          maxLength: 253
                                          pattern: ^\.?[-_a-zA-Z0-9][-._a-zA-Z0-9]*$
                              replayWindow:
                                description: A packet this far behind the newest is dropped, as is one that was seen before. 0 lets both in.
                                type: integer
                                default: 1024
                                minimum: 0
                                maximum: 4096
                                format: int64
                      filter:
                        description: Keeps the packets that match, and drops the rest as filtered.
                        type: object
                        required:
                          - expression
                        properties:
                          expression:
                            description: A tcpdump expression, with addresses in place of host names.
                            type: string
                            minLength: 1
                            maxLength: 4096
                      flows:
                        description: Counts packets and bytes by flow. Every packet passes.
                        type: object
                        properties:
                          maxFlows:
                            description: The size of the table. Packets of further flows pass, and are counted as untracked.
                            type: integer
                            default: 131072
                            minimum: 1
                            maximum: 16777216
                            format: int64
                          idleTimeout:
                            description: A flow ends when it has had no packet for this long.
                            type: string
                            default: 30s
                            maxLength: 16
                            pattern: ^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$
                          activeTimeout:
                            description: How often a flow that goes on is exported.
                            type: string
                            default: 60s
                            maxLength: 16
                            pattern: ^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$
                          topTalkers:
                            description: How many of the largest flows are reported.
                            type: integer
                            default: 10
                            minimum: 0
                            maximum: 100
                            format: int64
                          collector:
                            description: One of the EventDevice's collectors, to export IPFIX records to.
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      meter:
                        description: Holds traffic to a rate, by dropping or re-marking what exceeds it.
                        type: object
                        required:
                          - rate
                        properties:
                          rate:
                            description: Bits of Ethernet frame or packets a second, such as 100Mbps or 10kpps. k, M and G are powers of 1000.
                            type: string
                            maxLength: 20
                            pattern: ^[0-9]+(\.[0-9]+)?[kMG]?(bps|pps)$
                          burst:
                            description: "How much may pass at once after a pause: bytes for a rate in bps, packets for one in pps. If absent: 50 ms of the rate, and at least 10 packets or 15000 bytes."
                            type: integer
                            minimum: 1
                            maximum: 4000000000
                            format: int64
                          per:
                            description: "all: the traffic shares the rate. flow: each flow, by the stage's flowKey, has the rate to itself."
                            type: string
                            default: all
                            enum:
                              - all
                              - flow
                          maxFlows:
                            description: "With per: flow, how many are metered apart at once. Further flows share a rate. 65536 if absent."
                            type: integer
                            minimum: 1
                            maximum: 16000000
                            format: int64
                          remarkDscp:
                            description: Packets above the rate go on with this DSCP. They are dropped if absent.
                            type: integer
                            minimum: 0
                            maximum: 63
                            format: int64
                      mirror:
                        description: Sends copies to an interface. When that cannot keep up, copies are dropped and the packets go on.
                        type: object
                        required:
                          - interface
                        properties:
                          interface:
                            description: Where the copies go.
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          oneIn:
                            description: Copies one packet in this many.
                            type: integer
                            default: 1
                            minimum: 1
                            maximum: 1000000
                            format: int64
                          snapLength:
                            description: Cuts copies to this many bytes. Whole if absent.
                            type: integer
                            minimum: 14
                            maximum: 262144
                            format: int64
                      plugin:
                        description: Runs your own code, in C or TypeScript.
                        type: object
                        required:
                          - name
                        properties:
                          name:
                            description: One of the EventDevice's plugins.
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          config:
                            description: The plug-in's own settings. It checks them on the node, and has a default for each.
                            type: object
                            default: {}
                            x-kubernetes-preserve-unknown-fields: true
                          ways:
                            description: Where the plug-in's ways lead. Any that is left out leads to the stage's next.
                            type: array
                            maxItems: 32
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - name
                            items:
                              description: Where the packets go that the plug-in sends this way.
                              type: object
                              required:
                                - name
                              properties:
                                name:
                                  description: One of the ways that the plug-in declares.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[A-Za-z][-A-Za-z0-9_]{0,62}$
                                next:
                                  description: The stage or interface that they go to. The stage's own next if absent.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                priority:
                                  description: "From 0 (highest) to 255: of these packets, and of the stages that they go on to. Needs driver sw."
                                  type: integer
                                  minimum: 0
                                  maximum: 255
                                  format: int64
                          changesFlow:
                            description: Set it if the plug-in changes addresses or ports, so that later stages sort packets by the new ones.
                            type: boolean
                      rewrite:
                        description: Changes headers.
                        type: object
                        properties:
                          swapMacs:
                            description: Exchanges the source and destination MAC addresses.
                            type: boolean
                            default: false
                          sourceMac:
                            description: Sets the source MAC address, after any swap.
                            type: string
                            maxLength: 17
                            pattern: ^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$
                          destinationMac:
                            description: Sets the destination MAC address, after any swap.
                            type: string
                            maxLength: 17
                            pattern: ^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$
                          popVlans:
                            description: Removes up to this many VLAN tags, outermost first.
                            type: integer
                            minimum: 1
                            maximum: 8
                            format: int64
                          pushVlans:
                            description: Adds these tags, outermost first, outside any that popVlans leaves.
                            type: array
                            minItems: 1
                            maxItems: 2
                            items:
                              description: A VLAN tag.
                              type: object
                              required:
                                - id
                              properties:
                                id:
                                  description: The VLAN. 0 makes a tag that carries only a priority.
                                  type: integer
                                  minimum: 0
                                  maximum: 4094
                                  format: int64
                                priority:
                                  description: The 802.1p priority.
                                  type: integer
                                  default: 0
                                  minimum: 0
                                  maximum: 7
                                  format: int64
                                type:
                                  description: 802.1ad is for the outer tag of QinQ.
                                  type: string
                                  default: 802.1Q
                                  enum:
                                    - 802.1Q
                                    - 802.1ad
                          dscp:
                            description: Sets the DSCP of IPv4 and IPv6 packets, and keeps their ECN bits.
                            type: integer
                            minimum: 0
                            maximum: 63
                            format: int64
                      route:
                        description: "Forwards IP packets by destination: sets their MAC addresses, and lowers their TTL or hop limit."
                        type: object
                        required:
                          - nextHops
                          - routes
                        properties:
                          nextHops:
                            description: The neighbours.
                            type: array
                            minItems: 1
                            maxItems: 1024
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - name
                            items:
                              description: A neighbour that packets are handed to.
                              type: object
                              required:
                                - name
                                - interface
                                - mac
                              properties:
                                name:
                                  description: What routes call it. Names its counter too.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                interface:
                                  description: Where its packets leave.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                mac:
                                  description: The neighbour's MAC address, which becomes the frame's destination.
                                  type: string
                                  maxLength: 17
                                  pattern: ^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$
                                sourceMac:
                                  description: Becomes the frame's source. If absent, the address that the frame was sent to does.
                                  type: string
                                  maxLength: 17
                                  pattern: ^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$
                          routes:
                            description: The longest prefix that holds the destination wins.
                            type: array
                            minItems: 1
                            maxItems: 16384
                            items:
                              description: Where the packets for a prefix go.
                              type: object
                              required:
                                - prefix
                                - via
                              properties:
                                prefix:
                                  description: An IPv4 or IPv6 prefix or address. 0.0.0.0/0 and ::/0 are the default routes.
                                  type: string
                                  maxLength: 49
                                  pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                                via:
                                  description: One of nextHops, or blackhole to drop the packets.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      work:
                        description: Spends CPU time on each packet, for benchmarks.
                        type: object
                        properties:
                          cycles:
                            description: CPU cycles to spend on each packet.
                            type: integer
                            default: 0
                            minimum: 0
                            maximum: 100000000
                            format: int64
                          jitter:
                            description: Each packet takes a random 0 to this many cycles more.
                            type: integer
                            default: 0
                            minimum: 0
                            maximum: 100000000
                            format: int64
                egress:
                  description: Where they leave after the last stage. Not needed if the stages name every way out.
                  type: object
                  required:
                    - interface
                  properties:
                    interface:
                      description: One of the EventDevice's interfaces.
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
            status:
              description: What the operator sees of the Pipeline.
              type: object
              properties:
                observedGeneration:
                  description: The generation that the operator last saw; -1 until then.
                  type: integer
                  default: -1
                  minimum: -1
                  format: int64
                acceptedGeneration:
                  description: The generation that nodes are given. After a refused edit it is the last good one.
                  type: integer
                  minimum: 0
                  format: int64
                conditions:
                  description: The state of the resource.
                  type: array
                  maxItems: 8
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    description: One fact about the resource.
                    type: object
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - observedGeneration
                      - lastTransitionTime
                    properties:
                      type:
                        description: Accepted, Programmed, Ready, Reconciling or Stalled.
                        type: string
                        maxLength: 64
                      status:
                        description: Whether the condition holds.
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        description: The cause in one word, which stays the same from release to release.
                        type: string
                        maxLength: 64
                      message:
                        description: What is the case, and what to do about it.
                        type: string
                        maxLength: 1024
                      observedGeneration:
                        description: The generation that the condition speaks of.
                        type: integer
                        minimum: 0
                        format: int64
                      lastTransitionTime:
                        description: When status last changed.
                        type: string
                        maxLength: 64
                        format: date-time
                nodes:
                  description: How far the resource has come, in nodes.
                  type: object
                  required:
                    - desired
                    - ready
                    - programmed
                  properties:
                    desired:
                      description: Nodes that should run the dataplane.
                      type: integer
                      minimum: 0
                      format: int64
                    ready:
                      description: Nodes whose pod is ready and runs some generation of this resource.
                      type: integer
                      minimum: 0
                      format: int64
                    programmed:
                      description: Nodes that run the newest generation.
                      type: integer
                      minimum: 0
                      format: int64
                problems:
                  description: Up to 5 of the nodes that are not ready or not programmed, the worst first.
                  type: array
                  maxItems: 5
                  items:
                    description: What holds one node back.
                    type: object
                    required:
                      - node
                      - reason
                      - message
                    properties:
                      node:
                        description: The name of the node.
                        type: string
                        maxLength: 253
                      reason:
                        description: The cause in one word, which stays the same from release to release.
                        type: string
                        maxLength: 64
                      message:
                        description: What is wrong there, and what to do about it.
                        type: string
                        maxLength: 1024
                packets:
                  description: Totals over all nodes. They do not go back when a pod restarts.
                  type: object
                  required:
                    - received
                    - transmitted
                    - dropped
                  properties:
                    received:
                      description: Packets taken in.
                      type: integer
                      minimum: 0
                      format: int64
                    transmitted:
                      description: Packets sent out.
                      type: integer
                      minimum: 0
                      format: int64
                    dropped:
                      description: Packets dropped. The pods' metrics give the reasons.
                      type: integer
                      minimum: 0
                      format: int64
                retiredPackets:
                  description: The part of packets that was counted by dataplanes that have ended.
                  type: object
                  required:
                    - received
                    - transmitted
                    - dropped
                  properties:
                    received:
                      description: Packets taken in.
                      type: integer
                      minimum: 0
                      format: int64
                    transmitted:
                      description: Packets sent out.
                      type: integer
                      minimum: 0
                      format: int64
                    dropped:
                      description: Packets dropped. The pods' metrics give the reasons.
                      type: integer
                      minimum: 0
                      format: int64
                device:
                  description: The EventDevice that has the accepted generation. It changes once another has accepted the Pipeline.
                  type: string
                  maxLength: 253
              default:
                observedGeneration: -1
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: evpipe-operator
  namespace: "evpipe-system"
  labels:
    app.kubernetes.io/name: evpipe
    app.kubernetes.io/instance: "evpipe"
    app.kubernetes.io/component: operator
    app.kubernetes.io/version: "0.1.0"

---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  labels:
    app.kubernetes.io/component: operator
    app.kubernetes.io/instance: evpipe
    app.kubernetes.io/name: evpipe
    app.kubernetes.io/version: 0.1.0
  name: evpipe-operator
rules:
  - apiGroups: [evpipe.dev]
    resources: [eventdevices, pipelines]
    verbs: [list, watch]
  - apiGroups: [evpipe.dev]
    resources: [eventdevices/status, pipelines/status]
    verbs: [patch]
  - apiGroups: [evpipe.dev]
    resources: [eventdevices/finalizers]
    verbs: [update]
  - apiGroups: [apps]
    resources: [daemonsets]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [""]
    resources: [configmaps, serviceaccounts]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [roles, rolebindings]
    verbs: [get, list, watch, create, patch]
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [events]
    verbs: [list, watch, create]

---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  labels:
    app.kubernetes.io/component: operator
    app.kubernetes.io/instance: evpipe
    app.kubernetes.io/name: evpipe
    app.kubernetes.io/version: 0.1.0
  name: evpipe-operator
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: evpipe-operator
subjects:
  - kind: ServiceAccount
    name: evpipe-operator
    namespace: "evpipe-system"

---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  labels:
    app.kubernetes.io/component: operator
    app.kubernetes.io/instance: evpipe
    app.kubernetes.io/name: evpipe
    app.kubernetes.io/version: 0.1.0
  name: evpipe-operator-leader-election
  namespace: evpipe-system
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]

---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  labels:
    app.kubernetes.io/component: operator
    app.kubernetes.io/instance: evpipe
    app.kubernetes.io/name: evpipe
    app.kubernetes.io/version: 0.1.0
  name: evpipe-operator-leader-election
  namespace: evpipe-system
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: evpipe-operator-leader-election
subjects:
  - kind: ServiceAccount
    name: evpipe-operator
    namespace: "evpipe-system"

---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: evpipe-operator
  namespace: "evpipe-system"
  labels:
    app.kubernetes.io/name: evpipe
    app.kubernetes.io/instance: "evpipe"
    app.kubernetes.io/component: operator
    app.kubernetes.io/version: "0.1.0"
spec:
  replicas: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: evpipe
      app.kubernetes.io/instance: "evpipe"
      app.kubernetes.io/component: operator
  template:
    metadata:
      labels:
        app.kubernetes.io/component: operator
        app.kubernetes.io/instance: evpipe
        app.kubernetes.io/name: evpipe
        app.kubernetes.io/version: 0.1.0
    spec:
      serviceAccountName: evpipe-operator
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: operator
          image: "localhost/evpipe:dev"
          imagePullPolicy: IfNotPresent
          command: [evpipe-operator]
          args:
            - "--image=localhost/evpipe:dev"
            - --image-pull-policy=IfNotPresent
            - --listen=:8080
            - --log-level=info
            - --leader-elect
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.name
            - name: POD_NAMESPACE
              valueFrom:
                fieldRef:
                  fieldPath: metadata.namespace
          ports:
            - name: metrics
              containerPort: 8080
          startupProbe:
            httpGet: { path: /healthz, port: metrics }
            periodSeconds: 1
            timeoutSeconds: 5
            failureThreshold: 120
          readinessProbe:
            httpGet: { path: /readyz, port: metrics }
            periodSeconds: 2
            timeoutSeconds: 5
          livenessProbe:
            httpGet: { path: /healthz, port: metrics }
            timeoutSeconds: 5
          resources:
            limits:
              memory: 512Mi
            requests:
              cpu: 50m
              memory: 128Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
