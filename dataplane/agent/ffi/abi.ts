/** The structs and enums of evpipe.h. A test compares the structs with the compiler's. */

export const structs = {
  evpipe_device: {
    driver: 'uint32_t',
    workers: 'uint32_t',
    dequeue_depth: 'uint32_t',
    enqueue_depth: 'uint32_t',
    flows_per_queue: 'uint32_t',
    reorder_window: 'uint32_t',
    longest_sleep_us: 'uint32_t',
    vectors: 'uint32_t',
    table_mebibytes: 'uint32_t',
    dpdk_rx_adapter: 'bool',
  },
  evpipe_stage_shape: { drop_reasons: 'uint32_t', counters: 'uint32_t', shards: 'uint32_t' },
  evpipe_pipeline_settings: {
    cycles_per_packet: 'uint64_t',
    window: 'uint32_t',
    vector_size: 'uint32_t',
    paused: 'bool',
  },
  evpipe_hop: {
    counters: 'uint32_t',
    schedule: 'uint32_t',
    flow_key: 'uint32_t',
    buckets: 'uint32_t',
    priority: 'uint32_t',
    timer_ms: 'uint32_t',
    single_link: 'bool',
    splits_vectors: 'bool',
  },
  evpipe_edge: { to: 'uint32_t', priority: 'int32_t', leaves: 'bool' },
  evpipe_slot: { counters: 'uint32_t', completes: 'bool', changes_flow: 'bool' },
  evpipe_ingress: { source: 'uint32_t', weight: 'uint32_t', priority: 'uint32_t', drops: 'bool' },
  evpipe_worker_progress: { packets: 'uint64_t', turns: 'uint64_t', busy_ns: 'uint64_t' },
  evpipe_traffic: {
    rate: 'uint64_t',
    limit: 'uint64_t',
    seed: 'uint32_t',
    tag: 'uint32_t',
    flows: 'uint32_t',
    sources: 'uint32_t',
    destinations: 'uint32_t',
    port: 'uint16_t',
    ipv6: 'bool',
  },
} as const;

type Members<Name extends keyof typeof structs> = (typeof structs)[Name];

export type Struct<Name extends keyof typeof structs> = {
  -readonly [Member in keyof Members<Name>]: Members<Name>[Member] extends 'bool' ? boolean : number;
};

/** The upper bounds of all latency buckets but the last. */
export const LATENCY_BOUNDS_SECONDS = Array.from({ length: 21 }, (_, bucket) => 2 ** bucket / 1e6);

/** A name's place in its list is its value in C. */
export const enums = {
  driver: ['sw', 'dsw', 'burst', 'single'],
  schedule: ['atomic', 'ordered', 'parallel'],
  flowKey: ['fiveTuple', 'addresses', 'source', 'destination', 'fixed'],
  loss: ['missed', 'badFrame'],
  egressDrop: ['full', 'tooLong', 'failed'],
} as const;
