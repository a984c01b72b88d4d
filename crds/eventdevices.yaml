# Generated from the schemas in crds/ by `npm run generate`. Do not edit.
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
                  description: "Settings that apply only with `driver: distributor`."
                  type: object
                  properties:
                    mode:
                      description: In burst mode a worker gets up to eight packets at a time, and in single mode it gets one.
                      type: string
                      default: burst
                      enum:
                        - burst
                        - single
                workers:
                  description: How many worker threads run stages. This is a count, and not a list of CPU ids.
                  type: integer
                  default: 1
                  minimum: 1
                  maximum: 32
                  format: int64
                idle:
                  description: What a worker does when it has no packets. sleep frees the CPU, and spin polls for the lowest latency.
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
                      description: Whether DPDK uses hugepages. With false, it uses ordinary memory.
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
                      description: All the memory that DPDK gets. If absent, the planner computes the minimum. Any more is used for mbufs.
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
                  description: Advanced settings of the scheduler. The defaults suit most uses.
                  type: object
                  default: {}
                  properties:
                    fuse:
                      description: Runs neighbouring stages in one hop (one trip through the scheduler) where their schedules allow that.
                      type: boolean
                      default: true
                    vectors:
                      description: Lets one event carry a vector of packets.
                      type: boolean
                      default: true
                    eventLimit:
                      description: How many packets may be in flight in the scheduler at once. The default is 4096.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    dequeueDepth:
                      description: How many events a worker dequeues at a time. The default is 64, or 32 with more than 16 workers.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    enqueueDepth:
                      description: How many events are enqueued at a time. The default is 64, or 32 with more than 8 workers.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    flowsPerQueue:
                      description: The most flow ids that one queue distinguishes. The default is 1024.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    reorderWindow:
                      description: How many events an ordered queue can hold out of order. The default is 1024.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    dequeueTimeout:
                      description: The longest time that an idle dataplane sleeps between polls of its interfaces. The default is 1ms.
                      type: string
                      maxLength: 16
                      pattern: ^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$
                    rxAdapter:
                      description: "Chooses what moves packets from interfaces to the scheduler: evpipe's own Rx loop, or DPDK's Rx adapter."
                      type: string
                      default: builtin
                      enum:
                        - builtin
                        - dpdk
                interfaces:
                  description: The interfaces that Pipelines may receive from and transmit to.
                  type: array
                  minItems: 1
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: An interface that packets are received from or transmitted to.
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.pcap), has(self.afPacket), has(self.afXdp), has(self.tap), has(self.memif), has(self.pci), has(self.generator), has(self.discard), has(self.vdev)].exists_one(given, given)"
                        message: give exactly one of pcap, afPacket, afXdp, tap, memif, pci, generator, discard, vdev
                    properties:
                      name:
                        description: The name by which Pipelines refer to this interface.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      mtu:
                        description: The longest payload to transmit. Longer frames are dropped as tooLong. If absent, only the device limits the length.
                        type: integer
                        minimum: 68
                        maximum: 65535
                        format: int64
                      pcap:
                        description: Reads and writes capture files. A full Pipeline slows the reading down, and no packet is dropped.
                        type: object
                        x-kubernetes-validations:
                          - rule: has(self.read) || has(self.write)
                            message: give read, write or both
                          - rule: "!self.__loop__ || has(self.read)"
                            message: loop needs a capture in read
                        properties:
                          read:
                            description: The pcap or pcapng file to receive packets from.
                            type: string
                            minLength: 1
                            maxLength: 4096
                            pattern: ^[^\0]*$
                          write:
                            description: The pcap file to write transmitted packets to. An existing file is replaced.
                            type: string
                            minLength: 1
                            maxLength: 4096
                            pattern: ^[^\0]*$
                          loop:
                            description: Replays the `read` file from its start each time that it ends.
                            type: boolean
                            default: false
                      afPacket:
                        description: Uses a kernel interface through an AF_PACKET socket. The interface may be the pod's, the host's or one from Multus.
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
                        description: Uses a kernel interface through AF_XDP, which takes frames before the kernel's network stack sees them.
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
                        description: Uses a tap device, through which any program in the pod can exchange packets with the dataplane.
                        type: object
                        required:
                          - device
                        properties:
                          device:
                            description: The name of the tap device. The device is created if it does not exist.
                            type: string
                            maxLength: 15
                            pattern: ^[A-Za-z0-9_][-A-Za-z0-9_.]*$
                      memif:
                        description: Exchanges packets with a DPDK or VPP program through shared memory. Either side may start first, and may restart.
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
                            description: The control socket. Give a file's path, and all of the pod's containers share its folder; or give @ and an abstract socket name.
                            type: string
                            default: "@/run/memif.sock"
                            maxLength: 107
                            pattern: ^(@[-A-Za-z0-9_./]+|(\/\.?[-A-Za-z0-9_][-A-Za-z0-9_.]*){2,})$
                          id:
                            description: Distinguishes the interfaces that share one socket. The peer must use the same id.
                            type: integer
                            default: 0
                            minimum: 0
                            maximum: 4294967295
                            format: int64
                      pci:
                        description: Uses a NIC or a virtual function that a device plugin gives to the pod. The device must be bound to vfio-pci.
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
                            description: The Multus network, as NAME or NAMESPACE/NAME, that the pod joins with this device. This is required when the pod has several devices of the same resource.
                            type: string
                            maxLength: 317
                            pattern: ^([a-z0-9]([-a-z0-9]*[a-z0-9])?\/)?[a-z0-9]([-a-z0-9.]*[a-z0-9])?$
                      generator:
                        description: Generates test traffic. Packets that a Pipeline transmits to this interface are checked against those that it generated.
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
                        description: Counts and frees the packets that are transmitted to this interface.
                        type: object
                      vdev:
                        description: Uses any other DPDK virtual device.
                        type: object
                        required:
                          - args
                        properties:
                          args:
                            description: The devargs that DPDK takes after --vdev, such as net_pcap0,rx_pcap=a.pcap,infinite_rx=1.
                            type: string
                            maxLength: 4096
                            pattern: ^(net|eth)_[A-Za-z0-9_]+(,[^\0\n]*)?$
                          receiveQueues:
                            description: How many Rx queues to poll.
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
