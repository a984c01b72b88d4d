# Generated from the schemas in crds/ by `npm run generate`. Do not edit.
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
