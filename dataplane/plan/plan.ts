/** The types of a plan. `evpipe plan -o json` and the agent's /plan route print one, so released keys must stay. */
import type { Collector } from '../../crds/collectors.ts';
import type { Driver } from '../../crds/event-device.ts';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import type { PipelineSpec } from '../../crds/pipeline.ts';
import type { PluginSpec } from '../../crds/plugins.ts';
import type { FlowKey, Schedule } from '../../crds/stages.ts';
import type { InterfaceTraits } from './interface-traits.ts';

export interface NamedPipeline {
  name: string;
  spec: PipelineSpec;
}

/** The path to a field. */
export type Field = (string | number)[];

/** Why a spec cannot run. `reason` is stable and becomes a condition's reason. */
export interface Refusal {
  reason:
    | 'InvalidSpec'
    | 'InvalidFilter'
    | 'UnknownInterface'
    | 'UnknownReference'
    | 'IngressConflict'
    | 'DriverLimit'
    | 'InsufficientMemory';
  /** The field at fault, from the resource's root: `['spec', 'stages', 0, 'filter', 'expression']`. */
  path: Field;
  /** What is wrong and how to fix it, without the path. */
  message: string;
}

export type Outcome<Value> = { ok: true; value: Value } | { ok: false; refusals: Refusal[] };

export interface MemoryPlan {
  hugepages: boolean;
  pageSize: '2Mi' | '1Gi';
  /** All the memory that DPDK gets, which is a whole number of pages. */
  bytes: number;
  /** The size of the mbuf pool. */
  packetBuffers: number;
  /** Ordinary memory for stages' tables, in addition to `bytes`. */
  tableBytes: number;
  /** What `bytes` is used for. */
  parts: { name: string; bytes: number }[];
}

/** An interface's Rx queues are dealt out in turn to `count` workers, starting at `first` and wrapping around. */
export interface RxWorkers {
  first: number;
  count: number;
}

/** The part of a plan that follows from the EventDevice alone. It is fixed for the life of a dataplane process. */
export interface DevicePlan {
  name: string;
  driver: Driver;
  distributorMode?: 'burst' | 'single';
  /** How many events each worker's own port holds, if that is not `tuning.dequeueDepth`. */
  workerPortDepth?: number;
  workers: number;
  /** The workers, and the scheduler's own thread if it has one. Each thread should have a CPU. */
  threads: number;
  /** The CPUs that a pod requests: one for each thread, and one more with `spareCpu`. */
  cpus: number;
  idle: 'sleep' | 'spin';
  tuning: {
    runToCompletion: boolean;
    fuse: boolean;
    vectors: boolean;
    eventLimit: number;
    dequeueDepth: number;
    enqueueDepth: number;
    flowsPerQueue: number;
    reorderWindow: number;
    dequeueTimeoutMicroseconds: number;
    drainTimeoutMs: number;
    rxAdapter: 'builtin' | 'dpdk';
  };
  memory: MemoryPlan;
  interfaces: InterfaceSpec[];
  /** What each interface's kind says about it, by interface name. */
  interfaceTraits: Record<string, InterfaceTraits>;
  /** Which workers poll each interface that can receive, by interface name. */
  rxWorkers: Record<string, RxWorkers>;
  collectors: Collector[];
  /** The names of the Secrets that stages may take keys from. */
  secrets: string[];
  plugins?: PluginSpec[];
  /** Where the plan differs from what the spec seems to say, and why. */
  notes: string[];
}

/** Where packets go next. `hop` is an index into the Pipeline's hops, and always names a later one. */
export type Edge = { hop: number; priority?: number } | { interface: string };

/**
 * State that a stage keeps without a lock, which requires the atomic schedule. With `per: 'flow'` the state is sharded
 * by flow bucket, and the stage must use one of `flowKeys`, if given. With `per: 'stage'` one worker at a time runs it.
 */
export type StageState = { per: 'stage' } | { per: 'flow'; flowKeys?: FlowKey[]; expireEveryMs?: number };

/** Fields without a comment are copied from the kind's `CompiledSettings`, which describes them. */
export interface StagePlan {
  name: string;
  kind: string;
  summary: string;
  /** The schedule that the spec asked for. The stage's hop may use a stricter one. */
  schedule: Schedule;
  /** The bytes for the kind's C code, in base64. */
  settings: string;
  dropReasons: string[];
  counters: string[];
  /** The edges for packets that the stage neither passes on nor drops, in the order of their verdicts. */
  exits: Edge[];
  tableBytes: number;
  state?: StageState;
  /** How many shards the stage's state has. */
  shards: number;
  changesFlow?: boolean;
  copiesTo?: string;
  /** The most mbufs that the stage may hold. */
  buffers?: number;
}

/** A place in a hop where a stage runs. A stage that spreads or completes has a slot for each of those steps too. */
export interface Slot {
  stage: string;
  step: 'process' | 'spread' | 'complete';
  /** Flow ids are computed again after this slot. Of a stage's slots, only the last has this set. */
  changesFlow: boolean;
}

/** The stages that a worker runs back to back. For a scheduled packet, a hop is one trip through an event queue. */
export interface Hop {
  queue: number;
  schedule: Schedule;
  flowKey: FlowKey;
  /** How many flow ids packets are hashed into. */
  buckets: number;
  priority: number;
  /** The workers whose ports are linked to the queue. */
  workers: number[];
  /** Set if the hop's one stage runs on script threads instead of workers. Each thread has a port and a queue. */
  threads?: number;
  /** The queue is linked to only one of several workers, which dequeues from it through a separate port. */
  singleLink: boolean;
  /** Empty if the hop only restores order or continues a stage, or if the Pipeline has no stages. */
  stages: StagePlan[];
  /** Set if this hop runs the parallel step of this stage, which is the last of the previous hop. */
  spreads?: string;
  /** Set if this hop runs the completion of this stage. */
  completes?: string;
  /** What the hop runs, in order. */
  slots: Slot[];
  /** One of the hop's slots needs exclusive use of its packets' buckets. */
  hasState: boolean;
  /** The shortest period of the built-in stages' timers, or 0 if they have none. */
  timerMs: number;
  /** A vector that leaves this hop must be split, because it may hold packets for several of the next hop's buckets. */
  splitsVectors: boolean;
  /** The edge for packets that pass every stage. Absent if the last stage passes none on. */
  next?: Edge;
  /** Why the hop is not fused with the previous one, and where its schedule is stricter than a stage asked for. */
  notes: string[];
}

export interface IngressPlan {
  interface: string;
  /** `program` is the compiled expression, in base64. */
  match?: { expression: string; program: string };
  weight: number;
  priority: number;
  overflow: 'wait' | 'drop';
  /** How many mbufs may wait for admission, on each worker that receives from the interface. */
  backlog: number;
}

export interface PipelinePlan {
  name: string;
  paused: boolean;
  ingress: IngressPlan[];
  /** Packets enter at the first hop. */
  hops: Hop[];
  /** The interfaces that packets leave through. One that only gets a stage's copies is not among them. */
  egress: string[];
  /** Set if every packet goes through the scheduler, and says why. Otherwise packets run to completion where they can. */
  whyScheduled?: string;
  /** All packets leave on one Tx queue of each interface, whichever workers received them. */
  hasOneTxQueue: boolean;
  /** An estimate of the cost, from which the sizes below follow. The workers replace it with what they measure. */
  cyclesPerPacket: number;
  /** How many of the Pipeline's mbufs may be in flight in the scheduler at once. */
  window: number;
  /** The most packets in one event. */
  vectorSize: number;
  notes: string[];
}

export interface PortPlan {
  port: number;
  /** For example `worker 0` or `thread 1 of web/mine`. */
  owner: string;
  /** Absent for a script thread's port. */
  worker?: number;
  /** For a script thread's port: the `queue` of its hop. */
  hopQueue?: number;
  linkedQueues: number[];
}

export interface Plan {
  device: DevicePlan;
  /** The interfaces that workers poll. Live ones are polled even if unused, so that no stale frames pile up. */
  sources: string[];
  /** The oldest Pipeline comes first. */
  pipelines: PipelinePlan[];
  ports: PortPlan[];
}
