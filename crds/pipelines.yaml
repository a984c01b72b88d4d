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
                      - rule: "[has(self.classify), has(self.filter), has(self.flows), has(self.mirror), has(self.rewrite), has(self.work)].exists_one(given, given)"
                        message: give exactly one of classify, filter, flows, mirror, rewrite, work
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
                      rewrite:
                        description: Changes headers.
                        type: object
                        properties:
                          swapMacs:
                            description: Exchanges the source and destination MAC addresses.
                            type: boolean
                            default: false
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
