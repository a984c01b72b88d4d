import type { Collector } from '../../crds/collectors.ts';
import type { Driver } from '../../crds/event-device.ts';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import type { PipelineSpec } from '../../crds/pipeline.ts';
import type { PluginSpec } from '../../crds/plugins.ts';
import type { FlowKey, Schedule } from '../../crds/stages.ts';
import type { CompiledSettings } from '../stages/kind.ts';

export interface NamedPipeline {
  name: string;
  spec: PipelineSpec;
}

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
  path: (string | number)[];
  /** What is wrong and how to mend it, without the path. */
  message: string;
}

export type Outcome<Value> = { ok: true; value: Value } | { ok: false; refusals: Refusal[] };

export interface MemoryPlan {
  hugepages: boolean;
  pageSize: '2Mi' | '1Gi';
  /** All that DPDK gets: a whole number of pages. */
  bytes: number;
  packetBuffers: number;
  /** Ordinary memory beside those bytes, for stages' tables. */
  tableBytes: number;
  /** Where the bytes go. */
  parts: { name: string; bytes: number }[];
}

/** What follows from the EventDevice alone, and so stays as it is for the life of a dataplane process. */
export interface DevicePlan {
  name: string;
  driver: Driver;
  distributorMode?: 'burst' | 'single';
  workers: number;
  /** The workers, and the distributor's own thread where there is one. Each wants a CPU. */
  threads: number;
  idle: 'sleep' | 'spin';
  tuning: {
    fuse: boolean;
    vectors: boolean;
    eventLimit: number;
    dequeueDepth: number;
    enqueueDepth: number;
    flowsPerQueue: number;
    reorderWindow: number;
    dequeueTimeoutMicroseconds: number;
    rxAdapter: 'builtin' | 'dpdk';
  };
  memory: MemoryPlan;
  interfaces: InterfaceSpec[];
  collectors: Collector[];
  /** The names of those that stages may take keys from. */
  secrets: string[];
  plugins?: PluginSpec[];
  /** Where the plan does something other than the spec's words suggest, and why. */
  notes: string[];
}

/** Where packets go. `hop` is a place among the Pipeline's hops, and always a later one. */
export type Edge = { hop: number; priority?: number } | { interface: string };

/** `CompiledSettings` describes the fields that come from there. */
export interface StagePlan {
  name: string;
  kind: string;
  /** The settings in a few words. */
  summary: string;
  /** The promise that the spec asked for; its hop may keep a stronger one. */
  schedule: Schedule;
  /** What the kind's C code is given, in base64. Stages with equal settings are interchangeable. */
  settings: string;
  dropReasons: string[];
  counters: string[];
  /** Where it sends the packets that it neither passes on nor drops. */
  exits: Edge[];
  tableBytes: number;
  state?: CompiledSettings['state'];
  changesFlow?: boolean;
  copiesTo?: string;
}

/** One trip through the scheduler: a queue, and the stages that a worker runs on what it takes from there. */
export interface Hop {
  queue: number;
  schedule: Schedule;
  flowKey: FlowKey;
  /** How many flow ids packets are sorted into. */
  buckets: number;
  priority: number;
  /** The workers whose ports are linked to the queue. */
  workers: number[];
  /** In place of workers: how many threads its one stage brings. Each has a port and a queue, the first this one. */
  threads?: number;
  /** Tied to one of several workers, which reads it through a port of its own. */
  singleLink: boolean;
  /** Empty when the hop only puts packets back in order or completes a stage, or the Pipeline has no stages. */
  stages: StagePlan[];
  /** The last stage of the hop before, if this one runs its second half. */
  completes?: string;
  /** For the packets that pass every stage. Absent if the last lets none pass. */
  next?: Edge;
  /** Why the hop is not fused with the one before, and which promises it keeps with stronger ones. */
  notes: string[];
}

export interface IngressPlan {
  interface: string;
  /** `program` is the compiled expression, in base64. */
  match?: { expression: string; program: string };
  weight: number;
  priority: number;
  overflow: 'wait' | 'drop';
  /** How many packets may wait for room in the scheduler. */
  backlog: number;
}

export interface PipelinePlan {
  name: string;
  paused: boolean;
  ingress: IngressPlan[];
  /** Packets enter at the first. */
  hops: Hop[];
  /** An estimate, from which the sizes below and the shares under overload follow. */
  cyclesPerPacket: number;
  /** How many of its packets may be inside the scheduler at once. */
  window: number;
  /** The most packets in one event. */
  vectorSize: number;
  notes: string[];
}

export interface PortPlan {
  port: number;
  /** `worker 0`, `thread 1 of web/mine`, `intake`. */
  owner: string;
  /** Absent for a stage's own thread, and for intake, which the workers take turns at. */
  worker?: number;
  /** For a stage's own thread: the `queue` of its hop. */
  hopQueue?: number;
  linkedQueues: number[];
}

export interface Plan {
  device: DevicePlan;
  /** Oldest first. */
  pipelines: PipelinePlan[];
  ports: PortPlan[];
}
