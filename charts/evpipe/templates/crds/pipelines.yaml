{{- if .Values.crds.install }}
# Generated from the schemas in crds/ by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: pipelines.evpipe.dev
  annotations:
    helm.sh/resource-policy: keep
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
          description: A Pipeline receives packets from an EventDevice's interfaces, passes them through stages, and transmits them.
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
              description: Defines where the Pipeline receives packets, how it processes them, and where it transmits them.
              type: object
              required:
                - device
                - ingress
              x-kubernetes-validations:
                - rule: has(self.egress) || size(self.stages) > 0
                  message: a Pipeline with no stages needs an egress
              properties:
                device:
                  description: The name of the EventDevice that runs this Pipeline. It must be in the same namespace.
                  type: string
                  maxLength: 253
                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                paused:
                  description: If true, the Pipeline stops receiving packets, and the packets in flight finish. Defaults to false.
                  type: boolean
                  default: false
                ingress:
                  description: Lists the interfaces that the Pipeline receives packets from.
                  type: array
                  minItems: 1
                  maxItems: 16
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - interface
                  items:
                    description: An ingress attaches the Pipeline to one interface.
                    type: object
                    required:
                      - interface
                    properties:
                      interface:
                        description: The name of the EventDevice interface to receive packets from.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      match:
                        description: A tcpdump expression that selects this Pipeline's packets on a shared interface. Expressions are tried from the oldest Pipeline to the newest, and the Pipeline without match receives the remaining packets.
                        type: string
                        minLength: 1
                        maxLength: 4096
                      weight:
                        description: Sets this ingress's share of the workers' time under overload, relative to other ingresses of the same priority. Defaults to 1.
                        type: integer
                        default: 1
                        minimum: 1
                        maximum: 1000
                        format: int64
                      priority:
                        description: The priority of this ingress, from 0 (highest) to 255. Under overload, packets of a higher priority are received first. Defaults to the first stage's priority, or to 128 if that is not set.
                        type: integer
                        minimum: 0
                        maximum: 255
                        format: int64
                      overflow:
                        description: Sets what happens when the Pipeline is full. wait applies backpressure, which leaves packets in the interface. drop drops and counts them. Defaults to wait, or to drop when Pipelines share the interface. Capture files, and generators with no rate, always wait.
                        type: string
                        enum:
                          - wait
                          - drop
                stages:
                  description: Lists the stages that process each packet, in order. Defaults to no stages.
                  type: array
                  default: []
                  maxItems: 32
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  items:
                    description: A stage is one processing step. The one kind field that is set, such as filter or acl, selects what it does.
                    type: object
                    required:
                      - name
                    x-kubernetes-validations:
                      - rule: "[has(self.acl), has(self.balance), has(self.classify), has(self.decap), has(self.esp), has(self.filter), has(self.flows), has(self.meter), has(self.mirror), has(self.plugin), has(self.rewrite), has(self.route), has(self.work)].exists_one(given, given)"
                        message: give exactly one of acl, balance, classify, decap, esp, filter, flows, meter, mirror, plugin, rewrite, route, work
                    properties:
                      name:
                        description: The name of the stage, which appears in counters and drop reasons.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      schedule:
                        description: Sets how packets are scheduled to workers. With atomic, one worker at a time processes a flow. With ordered, several workers process a flow, and its order is then restored. With parallel, several workers process a flow, and its order is not kept. Defaults to atomic.
                        type: string
                        default: atomic
                        enum:
                          - atomic
                          - ordered
                          - parallel
                      flowKey:
                        description: Selects the header fields that identify a flow. fiveTuple and addresses are symmetric, so both directions form one flow. fixed treats all packets as one flow. Defaults to fiveTuple.
                        type: string
                        default: fiveTuple
                        enum:
                          - fiveTuple
                          - addresses
                          - source
                          - destination
                          - fixed
                      priority:
                        description: The priority of the stage's event queue, from 0 (highest) to 255. Defaults to the highest priority of the ingresses and classify rules that lead to the stage.
                        type: integer
                        minimum: 0
                        maximum: 255
                        format: int64
                      workers:
                        description: Lists the workers that run the stage, numbered from 0. Defaults to all the EventDevice's workers.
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
                        description: If true, the stage gets its own event queue and is never fused with another stage. Defaults to false.
                        type: boolean
                        default: false
                      next:
                        description: The stage or interface that packets go to after this stage. Defaults to the following stage in the list, or to egress for the last stage.
                        type: string
                        maxLength: 63
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      acl:
                        description: Allows or denies packets by address, protocol and port. IP packets whose headers cannot be parsed are dropped.
                        type: object
                        properties:
                          default:
                            description: The action for packets that match no rule, and for frames that are not IP. Defaults to deny.
                            type: string
                            default: deny
                            enum:
                              - allow
                              - deny
                          rules:
                            description: Lists the rules in order. The first rule that matches a packet decides. Defaults to no rules.
                            type: array
                            default: []
                            maxItems: 16384
                            items:
                              description: A rule matches a packet if every field that is set matches.
                              type: object
                              required:
                                - action
                              properties:
                                name:
                                  description: The name of the rule's counter. Defaults to a summary of the rule.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                action:
                                  description: "Sets what happens to a matching packet: allow passes it on, and deny drops it."
                                  type: string
                                  enum:
                                    - allow
                                    - deny
                                source:
                                  description: Matches the source address against this IPv4 or IPv6 address or prefix. Defaults to any address.
                                  type: string
                                  maxLength: 49
                                  pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                                destination:
                                  description: Matches the destination address against this IPv4 or IPv6 address or prefix. Defaults to any address.
                                  type: string
                                  maxLength: 49
                                  pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                                protocol:
                                  description: Matches the IP protocol, as a number or one of tcp, udp, sctp, icmp, icmp6, igmp, gre, esp, ah, vrrp. Defaults to any.
                                  x-kubernetes-int-or-string: true
                                  minimum: 0
                                  maximum: 255
                                  maxLength: 11
                                  pattern: ^(tcp|udp|sctp|icmp|icmp6|igmp|gre|esp|ah|vrrp)$
                                sourcePorts:
                                  description: Matches the source port against these ports and ranges, such as 8000-8999. Defaults to any port.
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
                                  description: Matches the destination port against these ports and ranges, such as 8000-8999. Defaults to any port.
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
                                  description: If true, the rule matches only IP fragments after the first, which carry no ports. If false, the rule never matches those fragments. By default this is not a condition of the rule.
                                  type: boolean
                      balance:
                        description: Load-balances flows over interfaces, by the stage's flowKey. When a target is removed or its link goes down, only that target's flows move.
                        type: object
                        required:
                          - targets
                        properties:
                          targets:
                            description: Lists the interfaces to spread flows over. Their order does not matter.
                            type: array
                            minItems: 1
                            maxItems: 16
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - interface
                            items:
                              description: A target is an interface that gets a share of the flows.
                              type: object
                              required:
                                - interface
                              properties:
                                interface:
                                  description: The interface that transmits this target's flows. Its name determines which flows hash to the target.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                weight:
                                  description: Sets this target's share of the flows, relative to the other targets whose links are up. Defaults to 1.
                                  type: integer
                                  default: 1
                                  minimum: 1
                                  maximum: 1000
                                  format: int64
                      classify:
                        description: Sends each packet to a stage or an interface, according to the tcpdump expression that it matches.
                        type: object
                        required:
                          - rules
                        properties:
                          rules:
                            description: Lists the rules in order. The first rule that matches a packet decides. Packets that match no rule go to the stage's next.
                            type: array
                            minItems: 1
                            maxItems: 64
                            items:
                              description: A rule selects packets and says where they go.
                              type: object
                              required:
                                - match
                              properties:
                                name:
                                  description: The name of the rule's counter. Defaults to rule-N, where N is the rule's index from 0.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                match:
                                  description: A tcpdump expression that selects this rule's packets.
                                  type: string
                                  minLength: 1
                                  maxLength: 4096
                                next:
                                  description: The stage or interface that these packets go to. Defaults to the stage's own next.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                priority:
                                  description: The priority of these packets, and of the stages that they go on to, from 0 (highest) to 255. Requires driver sw.
                                  type: integer
                                  minimum: 0
                                  maximum: 255
                                  format: int64
                      decap:
                        description: Removes the outermost VXLAN, Geneve, GRE or GTP-U encapsulation. Other frames pass unchanged.
                        type: object
                        properties:
                          tunnels:
                            description: Lists the tunnel types to decapsulate. Defaults to all of them.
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
                            description: Lists the UDP ports that carry VXLAN. Defaults to 4789. Linux, Flannel and Cilium use 8472 by default.
                            type: array
                            minItems: 1
                            maxItems: 4
                            items:
                              type: integer
                              minimum: 1
                              maximum: 65535
                              format: int64
                      esp:
                        description: Encrypts or decrypts IPsec ESP in tunnel mode, with AES-GCM and keys from a Secret.
                        type: object
                        x-kubernetes-validations:
                          - rule: "[has(self.encrypt), has(self.decrypt)].exists_one(given, given)"
                            message: give exactly one of encrypt, decrypt
                        properties:
                          encrypt:
                            description: Encrypts and encapsulates IP packets. Other frames are dropped.
                            type: object
                            required:
                              - spi
                              - secretKeyRef
                              - source
                              - destination
                            properties:
                              spi:
                                description: The security parameter index (SPI), which must be the same at both ends of the tunnel.
                                type: integer
                                minimum: 256
                                maximum: 4294967295
                                format: int64
                              secretKeyRef:
                                description: Selects the Secret key that holds the AES key and 4 bytes of salt, as 40, 56 or 72 hexadecimal digits.
                                type: object
                                required:
                                  - name
                                  - key
                                properties:
                                  name:
                                    description: The name of a Secret that is listed in the EventDevice's secrets.
                                    type: string
                                    maxLength: 253
                                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                  key:
                                    description: The key to read from the Secret's data.
                                    type: string
                                    maxLength: 253
                                    pattern: ^\.?[-_a-zA-Z0-9][-._a-zA-Z0-9]*$
                              source:
                                description: The IPv4 or IPv6 address of the local end of the tunnel.
                                type: string
                                maxLength: 45
                                pattern: ^[0-9a-fA-F:.]+$
                              destination:
                                description: The address of the remote end of the tunnel, of the same IP version as source.
                                type: string
                                maxLength: 45
                                pattern: ^[0-9a-fA-F:.]+$
                              firstSequenceNumber:
                                description: The first ESP sequence number. If a running stage is still below it, the stage skips ahead. After a restart, raise it above the last number that the peer saw, or the peer drops packets as replays. Defaults to 1.
                                type: integer
                                default: 1
                                minimum: 1
                                maximum: 4294967295
                                format: int64
                          decrypt:
                            description: Decrypts and decapsulates ESP packets. Other frames are dropped.
                            type: object
                            required:
                              - associations
                            properties:
                              associations:
                                description: Lists the security associations that peers may encrypt with. To rotate a key without loss, list both the old and the new association.
                                type: array
                                minItems: 1
                                maxItems: 8
                                items:
                                  description: A security association pairs an SPI with its key.
                                  type: object
                                  required:
                                    - spi
                                    - secretKeyRef
                                  properties:
                                    spi:
                                      description: The security parameter index (SPI), which must be the same at both ends of the tunnel.
                                      type: integer
                                      minimum: 256
                                      maximum: 4294967295
                                      format: int64
                                    secretKeyRef:
                                      description: Selects the Secret key that holds the AES key and 4 bytes of salt, as 40, 56 or 72 hexadecimal digits.
                                      type: object
                                      required:
                                        - name
                                        - key
                                      properties:
                                        name:
                                          description: The name of a Secret that is listed in the EventDevice's secrets.
                                          type: string
                                          maxLength: 253
                                          pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                                        key:
                                          description: The key to read from the Secret's data.
                                          type: string
                                          maxLength: 253
                                          pattern: ^\.?[-_a-zA-Z0-9][-._a-zA-Z0-9]*$
                              replayWindow:
                                description: The size of the anti-replay window, in packets. A packet is dropped if it is this far behind the newest one, or if it was seen before. 0 disables both checks. Defaults to 1024.
                                type: integer
                                default: 1024
                                minimum: 0
                                maximum: 4096
                                format: int64
                      filter:
                        description: Keeps the packets that match an expression, and drops the rest with the reason filtered.
                        type: object
                        required:
                          - expression
                        properties:
                          expression:
                            description: A tcpdump expression that selects the packets to keep. Use addresses, because host names are not resolved.
                            type: string
                            minLength: 1
                            maxLength: 4096
                      flows:
                        description: Counts packets and bytes by flow. Every packet passes.
                        type: object
                        properties:
                          maxFlows:
                            description: The maximum number of flows in the table. Packets of further flows pass, and are counted as untracked. Defaults to 131072.
                            type: integer
                            default: 131072
                            minimum: 1
                            maximum: 16777216
                            format: int64
                          idleTimeout:
                            description: A flow expires when it has had no packet for this long. Defaults to 30s.
                            type: string
                            default: 30s
                            maxLength: 16
                            pattern: ^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$
                          activeTimeout:
                            description: Sets how often a record is exported for a flow that is still active. Defaults to 60s.
                            type: string
                            default: 60s
                            maxLength: 16
                            pattern: ^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$
                          topTalkers:
                            description: Sets how many of the largest flows are reported. Defaults to 10.
                            type: integer
                            default: 10
                            minimum: 0
                            maximum: 100
                            format: int64
                          collector:
                            description: The name of the EventDevice collector to export IPFIX records to. By default no records are exported.
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      meter:
                        description: Polices traffic to a rate, by dropping or re-marking the packets that exceed it.
                        type: object
                        required:
                          - rate
                        properties:
                          rate:
                            description: The rate limit, in bits of Ethernet frame or in packets per second, such as 100Mbps or 10kpps. k, M and G are powers of 1000.
                            type: string
                            maxLength: 20
                            pattern: ^[0-9]+(\.[0-9]+)?[kMG]?(bps|pps)$
                          burst:
                            description: "The size of the token bucket: bytes for a rate in bps, or packets for a rate in pps. Defaults to 50 ms of traffic at the rate, and at least 10 packets or 15000 bytes."
                            type: integer
                            minimum: 1
                            maximum: 4000000000
                            format: int64
                          per:
                            description: Sets what the rate applies to. With all, all traffic shares the rate. With flow, each flow, by the stage's flowKey, gets the whole rate. Defaults to all.
                            type: string
                            default: all
                            enum:
                              - all
                              - flow
                          maxFlows:
                            description: The maximum number of flows that are metered separately when per is flow. Further flows share a rate. Defaults to 65536.
                            type: integer
                            minimum: 1
                            maximum: 16000000
                            format: int64
                          remarkDscp:
                            description: If set, packets above the rate are re-marked with this DSCP and passed on. By default they are dropped.
                            type: integer
                            minimum: 0
                            maximum: 63
                            format: int64
                      mirror:
                        description: Sends copies of packets to an interface. If that interface cannot keep up, copies are dropped and the original packets continue.
                        type: object
                        required:
                          - interface
                        properties:
                          interface:
                            description: The name of the interface that transmits the copies.
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          oneIn:
                            description: Copies one packet in this many. Defaults to 1, which copies every packet.
                            type: integer
                            default: 1
                            minimum: 1
                            maximum: 1000000
                            format: int64
                          snapLength:
                            description: Truncates each copy to this many bytes. By default the whole frame is copied.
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
                            description: The name of a plug-in that is listed in the EventDevice's plugins.
                            type: string
                            maxLength: 63
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                          config:
                            description: Holds the plug-in's own settings. The plug-in validates them on the node, and has a default for each one.
                            type: object
                            default: {}
                            x-kubernetes-preserve-unknown-fields: true
                          ways:
                            description: Connects the plug-in's named outputs, called ways, to stages or interfaces. An output that is not listed goes to the stage's next.
                            type: array
                            maxItems: 32
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - name
                            items:
                              description: A way connects one of the plug-in's outputs to a stage or an interface.
                              type: object
                              required:
                                - name
                              properties:
                                name:
                                  description: The name of a way (an output) that the plug-in declares.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[A-Za-z][-A-Za-z0-9_]{0,62}$
                                next:
                                  description: The stage or interface that these packets go to. Defaults to the stage's own next.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                priority:
                                  description: The priority of these packets, and of the stages that they go on to, from 0 (highest) to 255. Requires driver sw.
                                  type: integer
                                  minimum: 0
                                  maximum: 255
                                  format: int64
                          buffers:
                            description: How many packet buffers a plug-in in C may hold, in packets that it has kept or made. A frame takes one buffer for every 2048 bytes. If absent, the plug-in may hold none.
                            type: integer
                            minimum: 1
                            maximum: 2048
                            format: int64
                          changesFlow:
                            description: Set this to true if the plug-in changes addresses or ports, so that later stages identify flows by the new values. Defaults to false.
                            type: boolean
                      rewrite:
                        description: Rewrites MAC addresses, VLAN tags and the DSCP.
                        type: object
                        properties:
                          swapMacs:
                            description: If true, the source and destination MAC addresses are swapped. Defaults to false.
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
                            description: Adds these VLAN tags, outermost first, outside any tags that remain after popVlans.
                            type: array
                            minItems: 1
                            maxItems: 2
                            items:
                              description: Describes one VLAN tag to add.
                              type: object
                              required:
                                - id
                              properties:
                                id:
                                  description: The VLAN ID. 0 makes a tag that carries only a priority.
                                  type: integer
                                  minimum: 0
                                  maximum: 4094
                                  format: int64
                                priority:
                                  description: The 802.1p priority. Defaults to 0.
                                  type: integer
                                  default: 0
                                  minimum: 0
                                  maximum: 7
                                  format: int64
                                type:
                                  description: The type of the tag. Use 802.1ad for the outer tag of QinQ. Defaults to 802.1Q.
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
                        description: Forwards IP packets by destination address. It sets their MAC addresses, and decrements their TTL or hop limit.
                        type: object
                        required:
                          - nextHops
                          - routes
                        properties:
                          nextHops:
                            description: Lists the neighbours that routes can forward packets to.
                            type: array
                            minItems: 1
                            maxItems: 1024
                            x-kubernetes-list-type: map
                            x-kubernetes-list-map-keys:
                              - name
                            items:
                              description: A next hop is a neighbour that packets are forwarded to.
                              type: object
                              required:
                                - name
                                - interface
                                - mac
                              properties:
                                name:
                                  description: The name by which routes refer to this next hop. It also names the next hop's counter.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                interface:
                                  description: The name of the interface that transmits packets to this next hop.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                                mac:
                                  description: The neighbour's MAC address, which becomes the frame's destination.
                                  type: string
                                  maxLength: 17
                                  pattern: ^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$
                                sourceMac:
                                  description: The source MAC address of forwarded frames. Defaults to the destination MAC address that the frame arrived with.
                                  type: string
                                  maxLength: 17
                                  pattern: ^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$
                          routes:
                            description: Lists the routes. The longest prefix that matches a packet's destination decides.
                            type: array
                            minItems: 1
                            maxItems: 16384
                            items:
                              description: A route sends the packets for a prefix to a next hop.
                              type: object
                              required:
                                - prefix
                                - via
                              properties:
                                prefix:
                                  description: The destination, as an IPv4 or IPv6 prefix or address. 0.0.0.0/0 and ::/0 are the default routes.
                                  type: string
                                  maxLength: 49
                                  pattern: ^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$
                                via:
                                  description: The name of an entry in nextHops, or blackhole to drop the packets.
                                  type: string
                                  maxLength: 63
                                  pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                      work:
                        description: Spends CPU time on each packet, for benchmarks.
                        type: object
                        properties:
                          cycles:
                            description: The number of CPU cycles to spend on each packet. Defaults to 0.
                            type: integer
                            default: 0
                            minimum: 0
                            maximum: 100000000
                            format: int64
                          jitter:
                            description: Adds a random number of cycles to each packet, from 0 to this value. Defaults to 0.
                            type: integer
                            default: 0
                            minimum: 0
                            maximum: 100000000
                            format: int64
                egress:
                  description: Sets the interface that transmits packets after the last stage. It may be omitted if the stages name an interface for every packet.
                  type: object
                  required:
                    - interface
                  properties:
                    interface:
                      description: The name of the EventDevice interface to transmit packets on.
                      type: string
                      maxLength: 63
                      pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
            status:
              description: The observed state of the Pipeline, which the operator writes.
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
                device:
                  description: The EventDevice that runs the accepted generation. After spec.device is edited, this changes only when the new EventDevice has accepted the Pipeline.
                  type: string
                  maxLength: 253
              default:
                observedGeneration: -1
{{- end }}
