# Pod statuses by EventDevice. A status lists the problems of at most five nodes.
full:
  - conditions: [{ type: PodScheduled, status: 'False', message: 1 Insufficient hugepages-2Mi }]
  - conditions: [{ type: PodScheduled, status: 'False', message: 1 Insufficient cpu }]
  - conditions: [{ type: PodScheduled, status: 'False', message: 1 Insufficient memory }]
  - { phase: Failed, reason: TopologyAffinityError }
  - { phase: Pending }
plain:
  - containerStatuses: [{ name: dataplane, state: { waiting: { reason: InvalidImageName } } }]
  - containerStatuses: [{ name: dataplane, state: { waiting: { reason: ErrImagePull } } }]
  - containerStatuses: [{ name: dataplane, restartCount: 0, state: { terminated: { exitCode: 1 } } }]
  - containerStatuses: [{ name: dataplane, restartCount: 5, state: { terminated: { exitCode: 1 } } }]
