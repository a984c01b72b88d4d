import type { Volume } from '../../kube/models.ts';

export interface MountedVolume {
  volume: Volume;
  mountPath: string;
}

/** The rights and resources that one interface asks of the dataplane's pod. */
export interface PodNeeds {
  /** Linux capabilities. With any, the container runs as root, because Kubernetes gives them to no other user. */
  capabilities?: (
    'BPF' | 'IPC_LOCK' | 'NET_ADMIN' | 'NET_BIND_SERVICE' | 'NET_RAW' | 'SYS_NICE' | 'SYS_RAWIO' | 'SYS_RESOURCE'
  )[];
  /** Ordinary memory outside DPDK's own, such as rings shared with the kernel. */
  memoryBytes?: number;
  /** A device plugin's resource. The pod requests one for this interface. */
  resource?: string;
  /** A Multus network that the pod must join. */
  network?: string;
  /** A volume for the dataplane's container alone. Interfaces that give the same volume name share one mount. */
  volume?: MountedVolume;
  /** Flags for evpipe-agent. Interfaces that give the same flag share it. */
  agentFlags?: Record<string, string>;
  /** A folder that all of the pod's containers must share. */
  sharedFolder?: string;
  /** The device may appear after the container has started, so the agent waits for it and the pod gets more time. */
  waitsForDevice?: boolean;
}

/** The queue fields of an interface's spec, and the number of workers that could use the queues. */
export interface QueueRequest {
  workers: number;
  queues?: number;
  rxRingSize?: number;
  txRingSize?: number;
}

/** The queues of an interface. A ring size is absent if the kind has no such ring, and a spec may then not set it. */
export interface QueuePlan {
  /** The most Rx queues. Unless the spec sets `queues`, the kind opens fewer if its device or its peer has fewer. */
  count: number;
  /** The most Tx queues, which is `count` if absent. */
  txCount?: number;
  rxRingSize?: number;
  txRingSize?: number;
}

/** What the planner, the operator and the agent know about an interface, without knowing its kind. */
export interface InterfaceTraits {
  /** Why no Pipeline may receive from the interface, and what to do. The text follows `interface "NAME"`. */
  cannotReceive?: string;
  /** The same for transmitting to the interface. */
  cannotTransmit?: string;
  /** Set this for any socket or NIC, where frames arrive unasked. Workers then poll it even if no Pipeline uses it. */
  isLive?: boolean;
  /**
   * No real traffic passes the interface, so making it wait harms nobody. If all of a device's interfaces say so, a run is
   * a replay: `mirror` waits instead of dropping copies, and `meter` goes by the packets' timestamps.
   */
  isOffline?: boolean;
  /** The input ends, and `evpipe run` stops when all such inputs have ended. */
  isFinite?: boolean;
  /** The input starts again at its end, so its packets' timestamps go backwards. */
  loops?: boolean;
  /**
   * Set if the interface makes packets only when it is polled. Dropping on overflow would then only make it produce
   * faster, so it always gets backpressure. The text says what the interface is, such as "a capture".
   */
  onDemand?: string;
  /** The kernel network device that the interface uses or creates. No two interfaces may share one. */
  kernelDevice?: string;
  /** The files that the interface reads and writes. */
  files?: { read: string[]; write: string[] };
  /** Interfaces are opened in rising order of this number, which is 0 if absent. */
  openOrder?: number;
  /** Absent if the kind always has one queue. A spec may then not set `queues`. */
  queues?: QueuePlan;
  /** Why a spec may not set a ring size, and what to do, if that depends on the settings and not on the kind alone. */
  cannotSizeRings?: string;
  /** The mbufs that the Rx and Tx rings of a DPDK port can hold. */
  ringBuffers?: number;
  /** The DPDK memory that a NIC's driver takes for its rings and tables. */
  driverBytes?: number;
  pod?: PodNeeds;
}
