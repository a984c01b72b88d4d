/** The structs, enums and limits that the packet path's core shares with the planner and the agent. */
import * as pipelineApi from '../../crds/pipeline.ts';
import * as pluginApi from '../../crds/stages/plugin.ts';
import * as api from '../../crds/stages.ts';
import { array, enumeration, struct } from './declare.ts';

export const MAX_WORKERS = api.MAX_WORKERS;
/** The most Rx queues, and the most Tx queues, of one interface. */
export const MAX_INTERFACE_QUEUES = MAX_WORKERS;
export const MAX_PIPELINES = 64;
/** The most stages of one Pipeline. */
export const MAX_STAGES = pipelineApi.MAX_STAGES;
/** The most event queues, and the most event ports, of any scheduler. */
export const MAX_QUEUES = 255;
export const MAX_PORTS = 64;
/** The most ingress entries of all Pipelines together. */
export const MAX_INGRESS = 256;
/** The most mbufs in one backlog. */
export const MAX_BACKLOG = 2048;
/** The most packets in one event vector. */
export const MAX_VECTOR_SIZE = 64;
/** The most flow buckets of a hop that carries vectors. */
export const MAX_VECTOR_BUCKETS = 256;
/** The most shards of a stage that keeps state for each flow. Each shard has a timer of its own. */
export const MAX_SHARDS = 64;
/** Verdict 0 passes a packet on, and the verdicts below this one drop it. This one is the stage's first exit. */
export const VERDICT_FIRST_EXIT = 128;
/** The most `ways` that a plug-in may declare. */
export const MAX_WAYS = pluginApi.MAX_WAYS;
/** The mbufs that all stages may hold together. The memory plan reserves them. */
export const HELD_MBUFS = pluginApi.MAX_BUFFERS;
/** Latency bucket n holds the samples above bucket n - 1, up to 2^n microseconds. The last holds all longer ones. */
export const LATENCY_BUCKETS = 22;

export const schedule = enumeration('evpipe_schedule', api.schedule.options);
export const flowKey = enumeration('evpipe_flow_key', api.flowKey.options);

/** Why a frame that arrived at an interface was never received. */
export const loss = enumeration('evpipe_loss', [
  /** The kernel or the device had no room for the frame, because the interface was not polled in time. */
  'missed',
  /** The frame was damaged, truncated or too long to hold. */
  'badFrame',
]);

/** Why an interface did not transmit a packet. */
export const egressDrop = enumeration('evpipe_egress_drop', ['full', 'tooLong', 'failed']);

/** The counters of an interface that workers receive from. */
export const sourceCounter = enumeration('evpipe_source_counter', ['received', 'bytes', 'unmatched', 'paused']);

export const pipelineCounter = enumeration('evpipe_pipeline_counter', [
  'received',
  'bytes',
  'overflow',
  'drainTimeout',
  /** The sum of the latency samples. A counter for each of the LATENCY_BUCKETS follows. */
  'latencyNs',
]);

export const hopCounter = enumeration('evpipe_hop_counter', ['enqueued', 'dequeued']);
export const slotCounter = enumeration('evpipe_slot_counter', ['bytes', 'packets', 'cycles']);

/** The counters that every stage has after its own. */
export const stageCounter = enumeration('evpipe_stage_counter', [
  /** The packets that the stage asked for. Those that it did not get count as noBuffers too. */
  'created',
  'noBuffers',
  'consumed',
  /** How often the stage began, and ceased, to hold a packet. */
  'held',
  'released',
  /** The packets that the stage still held when it had stopped. */
  'abandoned',
  /** How often a packet could not be held, for want of budget. */
  'failedHolds',
  /** How often the stage gave up a packet that it did not hold. */
  'badReleases',
]);

/** The functions of a stage, in the order in which a packet passes them. Most stages have only the first. */
export const step = enumeration('evpipe_step', ['process', 'spread', 'complete']);

export const phase = enumeration('evpipe_phase', [
  /** Packets may enter the graph's backlogs, but no stage runs yet. */
  'waiting',
  'running',
  /** Packets still run, but timers do not. */
  'draining',
  /** The drain has passed its deadline, so the remaining packets are dropped. */
  'discarding',
]);

/** The scheduler's queues can change only while it is closed. Packets that run to completion flow in any state. */
export const schedulerState = enumeration('evpipe_scheduler', [
  /** No thread uses the scheduler. */
  'closed',
  'open',
  /** Workers run the events that are left, and admit no more. */
  'closing',
]);

export const egressCounter = enumeration('evpipe_egress_counter', [
  'transmitted',
  'bytes',
  /** The first of the drop counters. There is one for each enum evpipe_egress_drop. */
  'drops',
]);

/** The settings that stay the same for the life of the process. */
export const device = struct('evpipe_device', {
  workers: 'uint32_t',
  dequeue_depth: 'uint32_t',
  enqueue_depth: 'uint32_t',
  flows_per_queue: 'uint32_t',
  reorder_window: 'uint32_t',
  /** With 0, idle workers never sleep. */
  max_sleep_us: 'uint32_t',
  /** The size of the event vector pool. With 0, each event carries one packet. */
  vectors: 'uint32_t',
  table_mebibytes: 'uint32_t',
  dpdk_rx_adapter: 'bool',
  /** Whether each thread starts on its CPU in `cpus`. The workers come first, and then the scheduler's own thread. */
  pinned: 'bool',
  /** There are fewer CPUs than threads. */
  oversubscribed: 'bool',
  cpus: array('uint32_t', MAX_WORKERS + 1),
});

/** A stage has one counter for bad verdicts, then one for each drop reason, then its named counters, and then those of enum evpipe_stage_counter. */
export const stageShape = struct('evpipe_stage_shape', {
  drop_reasons: 'uint32_t',
  counters: 'uint32_t',
  /** How many shards the stage keeps its per-flow state in. This is a power of two. */
  shards: 'uint32_t',
  /** The period of a built-in kind's timer, or 0. A plug-in declares its own. */
  timer_ms: 'uint32_t',
  is_atomic: 'bool',
});

export const queue = struct('evpipe_queue', {
  /** An enum evpipe_schedule. */
  schedule: 'uint32_t',
  priority: 'uint32_t',
  single_link: 'bool',
});

export const port = struct('evpipe_port', {
  /** The worker that dequeues from the port, or -1 for a script thread's port. */
  worker: 'int32_t',
  dequeue_depth: 'uint32_t',
  queue_count: 'uint32_t',
  queues: array('uint8_t', MAX_QUEUES),
});

export const graphShape = struct('evpipe_graph_shape', {
  counters: 'uint32_t',
  /** Workers may run their own packets without the scheduler. */
  runs_to_completion: 'bool',
  /** All packets leave on one Tx queue of each interface, whichever workers received them. */
  has_one_tx_queue: 'bool',
  /** Not set if a stage emits packets, whose flow ids must agree with those of the packets that were received. */
  may_use_rss_hash: 'bool',
});

/** The settings of a Pipeline that may change while a graph runs. */
export const pipelineSettings = struct('evpipe_pipeline_settings', {
  cycles_per_packet: 'uint64_t',
  /** The most mbufs that the Pipeline may have in flight in the scheduler. */
  window: 'uint32_t',
  vector_size: 'uint32_t',
  paused: 'bool',
});

export const ingress = struct('evpipe_ingress', {
  /** The index that evpipe_source_add() returned. */
  source: 'uint32_t',
  weight: 'uint32_t',
  priority: 'uint32_t',
  /** When the backlog is full, the entry drops packets instead of applying backpressure. */
  drops: 'bool',
});

export const hop = struct('evpipe_hop', {
  /** The index of the hop's first counter in the graph. */
  counters: 'uint32_t',
  /** An enum evpipe_schedule. */
  schedule: 'uint32_t',
  /** An enum evpipe_flow_key. */
  flow_key: 'uint32_t',
  /** The number of flow buckets, which is a power of two. */
  buckets: 'uint32_t',
  /** A stage needs exclusive use of its packets' buckets. */
  has_state: 'bool',
  /** A vector that leaves this hop may hold packets for several of the next hop's buckets. */
  splits_vectors: 'bool',
});

/** A place in a hop where a stage runs. */
export const slot = struct('evpipe_slot', {
  /** The index of the slot's first counter in the graph. */
  counters: 'uint32_t',
  /** An enum evpipe_step. */
  step: 'uint32_t',
  /** What the stage emits goes straight to an interface. */
  emits_only_copies: 'bool',
  /** Packets need their flow ids computed again after this slot. */
  changes_flow: 'bool',
});

/** Where packets go next. */
export const edge = struct('evpipe_edge', {
  /** An index within the Pipeline: of an egress if `leaves` is set, and otherwise of a later hop. */
  to: 'uint32_t',
  /** The events' priority from here on. With a negative value, they keep the priority that they have. */
  priority: 'int32_t',
  leaves: 'bool',
});

export const workerProgress = struct('evpipe_worker_progress', {
  packets: 'uint64_t',
  /** Counts iterations of the worker's loop. */
  turns: 'uint64_t',
  /** The time spent in turns that had packets, and not in polling or sleeping. */
  busy_cycles: 'uint64_t',
});
