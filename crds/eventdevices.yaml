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
                spareCpu:
                  description: Requests one more CPU for the pod, so that edits, metrics and mirroring take no time from the workers. It needs the kubelet's static CPU manager. Defaults to false.
                  type: boolean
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
                    runToCompletion:
                      description: Lets a worker run the packets that it receives without the scheduler, for as long as it keeps up. The default is true.
                      type: boolean
                    fuse:
                      description: Runs neighbouring stages in one hop (one trip through the scheduler) where their schedules allow that.
                      type: boolean
                      default: true
                    vectors:
                      description: Lets one event carry a vector of packets.
                      type: boolean
                      default: true
                    eventLimit:
                      description: How many packet buffers may be in flight in the scheduler at once. The default is 4096.
                      type: integer
                      minimum: 1
                      maximum: 1048576
                      format: int64
                    dequeueDepth:
                      description: How many events a worker dequeues at a time. The default is 64, or 32 with more than 16 workers. On event_sw, 2 to 8 workers dequeue 8 vectors.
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
                    drainTimeout:
                      description: How long a Pipeline that is changed or stopped may take to finish its packets, before the rest are dropped. The default is 5s.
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
                      queues:
                        description: How many Rx queues, and as many Tx queues, to use. If absent, each worker gets one of each, as far as the device allows.
                        type: integer
                        minimum: 1
                        maximum: 32
                        format: int64
                      rxRingSize:
                        description: How many frames each Rx queue holds, as a power of two. The kind has a default.
                        type: integer
                        minimum: 64
                        maximum: 16384
                        format: int64
                      txRingSize:
                        description: How many frames each Tx queue holds, as a power of two. The kind has a default.
                        type: integer
                        minimum: 64
                        maximum: 16384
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
                            message: "requestBytes and replyBytes cannot be 0 with profile tcp: give 1 byte or more"
                        properties:
                          profile:
                            description: Selects the traffic. udp sends datagrams of one size, and imix sends the simple Internet mix of sizes. tcp and http send complete TCP or HTTP/1.1 conversations. Defaults to udp.
                            type: string
                            default: udp
                            enum:
                              - udp
                              - imix
                              - tcp
                              - http
                          flows:
                            description: The number of flows. For tcp and http, it is the number of conversations that are open at once. Defaults to 1024.
                            type: integer
                            default: 1024
                            minimum: 1
                            maximum: 1048576
                            format: int64
                          rate:
                            description: The rate in packets per second. By default the generator sends as fast as the Pipelines receive.
                            type: integer
                            minimum: 1
                            maximum: 1000000000
                            format: int64
                          packets:
                            description: Stops the generator after this many packets. It applies only to udp and imix. By default there is no limit.
                            type: integer
                            minimum: 1
                            maximum: 1000000000000000
                            format: int64
                          conversations:
                            description: Stops the generator after this many conversations. It applies only to tcp and http. By default there is no limit.
                            type: integer
                            minimum: 1
                            maximum: 1000000000000000
                            format: int64
                          size:
                            description: The frame size in bytes, without the CRC. It applies only to udp. Defaults to 64, or with IPv6 to 74, which is the minimum for IPv6.
                            type: integer
                            minimum: 54
                            maximum: 9216
                            format: int64
                          requestBytes:
                            description: For tcp, this is the size of a request in bytes, and defaults to 100. For http, it is the size of a POST body, and defaults to 0, which sends a GET.
                            type: integer
                            minimum: 0
                            maximum: 1048576
                            format: int64
                          replyBytes:
                            description: The size in bytes of a tcp reply, or of an http reply's body. Defaults to 1000.
                            type: integer
                            minimum: 0
                            maximum: 1048576
                            format: int64
                          requests:
                            description: The number of requests in each conversation, each with its reply. It applies only to tcp and http. Defaults to 1.
                            type: integer
                            minimum: 1
                            maximum: 10000
                            format: int64
                          ipFamily:
                            description: The IP version of the traffic. Defaults to the version of source and destination, or to IPv4 if neither is set.
                            type: string
                            enum:
                              - IPv4
                              - IPv6
                          source:
                            description: The address or prefix of the clients. Defaults to 198.18.0.0/16, or 2001:2::/64 for IPv6.
                            type: string
                            maxLength: 49
                            pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                          destination:
                            description: The address or prefix of the servers. Defaults to 198.19.0.0/16, or 2001:2:0:1::/64 for IPv6.
                            type: string
                            maxLength: 49
                            pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                          port:
                            description: The port of the servers. Defaults to 80 for http, and to 9 for the other profiles.
                            type: integer
                            minimum: 1
                            maximum: 65535
                            format: int64
                          skew:
                            description: "The Zipf exponent: flow n gets a share of the traffic in proportion to 1 / n^skew. Defaults to 0, with which the flows take turns."
                            type: number
                            minimum: 0
                            maximum: 4
                          seed:
                            description: The seed for all random choices. The same interface name and settings always produce the same bytes. Defaults to 0.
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
                            description: How many Rx queues to poll, unless the interface's `queues` is set.
                            type: integer
                            default: 1
                            minimum: 1
                            maximum: 16
                            format: int64
                collectors:
                  description: Lists the IPFIX collectors that flows stages may export records to.
                  type: array
                  maxItems: 8
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A collector receives IPFIX flow records over UDP.
                    type: object
                    required:
                      - name
                      - host
                    properties:
                      name:
                        description: The name by which a flows stage refers to this collector.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      host:
                        description: The collector's DNS name, such as that of a Service, or its IP address.
                        type: string
                        maxLength: 253
                        pattern: ^([-0-9A-Za-z.]+|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f.:]*)$
                      port:
                        description: The collector's UDP port. Defaults to 4739.
                        type: integer
                        default: 4739
                        minimum: 1
                        maximum: 65535
                        format: int64
                secrets:
                  description: Lists the Secrets that stages may read keys from. Every Pipeline on this EventDevice can use every key in them.
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: Names a Secret that the operator mounts into the dataplane container.
                    type: object
                    required:
                      - name
                    properties:
                      name:
                        description: The name of a Secret in the EventDevice's namespace.
                        type: string
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                plugins:
                  description: "Lists the plug-ins that plugin stages may run. Plug-ins are trusted code: they run with all the dataplane's privileges."
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A plug-in implements a stage. It is a C shared object if its file or key ends in .so, and otherwise a TypeScript or JavaScript module.
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.file), has(self.configMap)].exists_one(given, given)"
                        message: give exactly one of file, configMap
                    properties:
                      name:
                        description: The name by which a plugin stage refers to this plug-in.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      file:
                        description: The path of the plug-in's file in the dataplane container. `evpipe run` resolves a relative path from the manifest's folder.
                        type: string
                        maxLength: 4096
                        pattern: \.(so|m?[jt]s)$
                      configMap:
                        description: Loads the plug-in from a ConfigMap, which the operator mounts in the pod. An edit to the ConfigMap takes effect without a restart.
                        type: object
                        required:
                          - name
                          - key
                        properties:
                          name:
                            description: The name of a ConfigMap in the EventDevice's namespace.
                            type: string
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                          key:
                            description: The ConfigMap key that holds the code. `evpipe run` reads the file of this name from the manifest's folder.
                            type: string
                            maxLength: 253
                            pattern: ^[-_a-zA-Z0-9][-._a-zA-Z0-9]*\.(so|m?[jt]s)$
                image:
                  description: The container image of the dataplane. Defaults to the image that the operator is configured with.
                  type: string
                  minLength: 1
                  maxLength: 512
                resources:
                  description: Overrides the dataplane container's resources. By default the container gets a whole CPU for each thread, one more with spareCpu, and the memory and hugepages that the operator computes, with requests equal to limits.
                  type: object
                  properties:
                    requests:
                      description: Sets the requests, by resource name. A request above the computed limit also raises that limit.
                      type: object
                      maxProperties: 32
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        maxLength: 32
                        pattern: ^[0-9]+(\.[0-9]+)?(m|[kMGT]|[KMGT]i)?$
                    limits:
                      description: Sets the limits, by resource name. A limit also sets the request, unless requests names the same resource.
                      type: object
                      maxProperties: 32
                      additionalProperties:
                        x-kubernetes-int-or-string: true
                        maxLength: 32
                        pattern: ^[0-9]+(\.[0-9]+)?(m|[kMGT]|[KMGT]i)?$
                nodeSelector:
                  description: Runs the dataplane only on nodes that have these labels. By default it runs on every node.
                  type: object
                  maxProperties: 64
                  additionalProperties:
                    type: string
                    maxLength: 63
                tolerations:
                  description: Lists the tolerations of the dataplane pods, as in a pod's spec.
                  type: array
                  maxItems: 64
                  items:
                    description: A toleration lets the dataplane pods run on nodes that have a matching taint.
                    type: object
                    properties:
                      key:
                        description: The taint key to tolerate. If it is omitted and operator is Exists, every key is tolerated.
                        type: string
                        maxLength: 317
                      operator:
                        description: Equal tolerates a taint only if its value matches, and Exists tolerates any value. Defaults to Equal.
                        type: string
                        enum:
                          - Equal
                          - Exists
                      value:
                        description: The taint value to tolerate.
                        type: string
                        maxLength: 63
                      effect:
                        description: The taint effect to tolerate. Defaults to every effect.
                        type: string
                        enum:
                          - NoSchedule
                          - PreferNoSchedule
                          - NoExecute
                      tolerationSeconds:
                        description: Sets how many seconds the pod stays on a node after a NoExecute taint appears. By default it is never evicted.
                        type: integer
                        format: int64
                affinity:
                  description: Sets the affinity of the dataplane pods, as in a pod's spec.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                updateStrategy:
                  description: Sets how pods are replaced after a change to the EventDevice. Defaults to a rolling update of one node at a time.
                  type: object
                  x-kubernetes-validations:
                    - rule: "!has(self.rollingUpdate) || self.type == 'RollingUpdate'"
                      message: "rollingUpdate settings need type: RollingUpdate"
                  properties:
                    type:
                      description: RollingUpdate replaces the pods node by node, and stops each old pod before it starts the new one. OnDelete replaces a pod only when you delete it. Defaults to RollingUpdate.
                      type: string
                      default: RollingUpdate
                      enum:
                        - RollingUpdate
                        - OnDelete
                    rollingUpdate:
                      description: Configures the rolling update. It is allowed only when type is RollingUpdate.
                      type: object
                      properties:
                        maxUnavailable:
                          description: The maximum number of nodes that may be without a pod during an update, as a count or a percentage such as 10%. Defaults to 1.
                          default: 1
                          x-kubernetes-int-or-string: true
                          maxLength: 32
                          pattern: ^([1-9][0-9]?|100)%$
                podTemplate:
                  description: A pod template that is merged into the dataplane's own. A container named dataplane modifies the dataplane container. Any other container runs beside the dataplane, starts after it and stops before it.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
            status:
              description: The observed state of the EventDevice, which the operator writes.
              type: object
              properties:
                observedGeneration:
                  description: The latest generation that the operator has observed. It is -1 until the operator first reconciles the resource.
                  type: integer
                  default: -1
                  minimum: -1
                  format: int64
                acceptedGeneration:
                  description: The generation that the operator sends to the nodes. After a rejected edit, it stays at the last valid generation.
                  type: integer
                  minimum: 0
                  format: int64
                conditions:
                  description: Lists the conditions that describe the resource's current state.
                  type: array
                  maxItems: 8
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                  items:
                    description: A condition describes one aspect of the resource's state.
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
                        description: "The type of the condition: Accepted, Programmed, Ready, Reconciling or Stalled."
                        type: string
                        maxLength: 64
                      status:
                        description: "The status of the condition: True, False or Unknown."
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                      reason:
                        description: A one-word reason for programs to read. Reasons are stable across releases.
                        type: string
                        maxLength: 64
                      message:
                        description: A message for people, which explains the condition and what to do about it.
                        type: string
                        maxLength: 1024
                      observedGeneration:
                        description: The metadata.generation that the condition is based on.
                        type: integer
                        minimum: 0
                        format: int64
                      lastTransitionTime:
                        description: The time at which the condition's status last changed.
                        type: string
                        maxLength: 64
                        format: date-time
                nodes:
                  description: Shows the progress of the rollout, as counts of nodes.
                  type: object
                  required:
                    - desired
                    - ready
                    - programmed
                  properties:
                    desired:
                      description: The number of nodes that should run the dataplane.
                      type: integer
                      minimum: 0
                      format: int64
                    ready:
                      description: The number of nodes whose pod is ready and runs any generation of this resource.
                      type: integer
                      minimum: 0
                      format: int64
                    programmed:
                      description: The number of nodes that run the newest generation.
                      type: integer
                      minimum: 0
                      format: int64
                problems:
                  description: Lists up to 5 nodes that are not ready or not programmed, the most serious first.
                  type: array
                  maxItems: 5
                  items:
                    description: Explains why one node is not ready or not programmed.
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
                        description: A one-word reason for programs to read. Reasons are stable across releases.
                        type: string
                        maxLength: 64
                      message:
                        description: Explains what is wrong on the node, and what to do about it.
                        type: string
                        maxLength: 1024
                packets:
                  description: The packet totals over all nodes. They do not decrease when a pod restarts.
                  type: object
                  required:
                    - received
                    - transmitted
                    - dropped
                  properties:
                    received:
                      description: The number of packets received.
                      type: integer
                      minimum: 0
                      format: int64
                    transmitted:
                      description: The number of packets transmitted.
                      type: integer
                      minimum: 0
                      format: int64
                    dropped:
                      description: The number of packets dropped. The pods' metrics give the reasons.
                      type: integer
                      minimum: 0
                      format: int64
                retiredPackets:
                  description: The part of the totals in packets that was counted by dataplanes that are no longer running.
                  type: object
                  required:
                    - received
                    - transmitted
                    - dropped
                  properties:
                    received:
                      description: The number of packets received.
                      type: integer
                      minimum: 0
                      format: int64
                    transmitted:
                      description: The number of packets transmitted.
                      type: integer
                      minimum: 0
                      format: int64
                    dropped:
                      description: The number of packets dropped. The pods' metrics give the reasons.
                      type: integer
                      minimum: 0
                      format: int64
                pipelines:
                  description: The number of Pipelines that the operator sends to the nodes.
                  type: integer
                  minimum: 0
                  format: int64
                memory:
                  description: The memory that the operator computed for the accepted generation.
                  type: object
                  required:
                    - size
                    - hugepages
                  properties:
                    size:
                      description: The total memory that DPDK gets on each node.
                      type: string
                      maxLength: 64
                    pageSize:
                      description: The size of one hugepage. It is omitted when hugepages are disabled.
                      type: string
                      maxLength: 64
                    hugepages:
                      description: The number of hugepages that each node must have. It is 0 when hugepages are disabled.
                      type: integer
                      minimum: 0
                      format: int64
                scheduler:
                  description: Describes the running scheduler, as reported by one of the nodes.
                  type: object
                  required:
                    - driver
                    - dpdkVersion
                    - capabilities
                    - limits
                  properties:
                    driver:
                      description: The name of the scheduler's driver.
                      type: string
                      maxLength: 64
                    dpdkVersion:
                      description: The version of DPDK in the dataplane image.
                      type: string
                      maxLength: 64
                    capabilities:
                      description: Lists the capabilities that the scheduler reports.
                      type: array
                      maxItems: 32
                      items:
                        type: string
                        maxLength: 64
                    limits:
                      description: The scheduler's limits by name, such as its maximum numbers of queues, ports and events.
                      type: object
                      maxProperties: 32
                      additionalProperties:
                        type: integer
                        minimum: 0
                        format: int64
                interfaces:
                  description: Lists the link state of each interface. A link that is down does not prevent the EventDevice from being Ready.
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: Summarises one interface's link state over all nodes with a running dataplane.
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
                        description: The number of nodes on which the link is up.
                        type: integer
                        minimum: 0
                        format: int64
                      down:
                        description: The number of nodes on which the link is down or the peer is not connected.
                        type: integer
                        minimum: 0
                        format: int64
                      message:
                        description: Explains why the link is down on one of those nodes.
                        type: string
                        maxLength: 1024
                generators:
                  description: Lists the test results of each generator interface that a Pipeline transmits to.
                  type: array
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: Holds one generator's counters, summed over the running dataplanes, and the latencies of the slowest node.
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
                        description: The number of packets that the generator sent.
                        type: integer
                        minimum: 0
                        format: int64
                      returned:
                        description: The number of packets that returned to the generator, each counted once.
                        type: integer
                        minimum: 0
                        format: int64
                      inFlight:
                        description: The number of packets that were sent and may still return.
                        type: integer
                        minimum: 0
                        format: int64
                      lost:
                        description: The number of packets that are presumed lost. A packet that returns late is subtracted again.
                        type: integer
                        minimum: 0
                        format: int64
                      duplicates:
                        description: The number of extra copies of packets that had already returned.
                        type: integer
                        minimum: 0
                        format: int64
                      reordered:
                        description: The number of packets that returned after a later packet of the same flow.
                        type: integer
                        minimum: 0
                        format: int64
                      unrecognised:
                        description: The number of frames that reached the generator but that it does not recognise as its own.
                        type: integer
                        minimum: 0
                        format: int64
                      latencyMicroseconds:
                        description: The round-trip latency of the returned packets, in microseconds. It is omitted until a packet has returned.
                        type: object
                        required:
                          - p50
                          - p90
                          - p99
                          - p999
                          - max
                        properties:
                          p50:
                            description: The median latency.
                            type: number
                            minimum: 0
                          p90:
                            description: The 90th percentile of latency.
                            type: number
                            minimum: 0
                          p99:
                            description: The 99th percentile of latency.
                            type: number
                            minimum: 0
                          p999:
                            description: The 99.9th percentile of latency.
                            type: number
                            minimum: 0
                          max:
                            description: The maximum latency.
                            type: number
                            minimum: 0
                warnings:
                  description: Lists warnings from the dataplanes, such as having fewer CPUs than workers.
                  type: array
                  maxItems: 5
                  items:
                    type: string
                    maxLength: 1024
              default:
                observedGeneration: -1
