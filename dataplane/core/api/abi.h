/* Generated from dataplane/abi/core.ts by `npm run generate`. Do not edit. */
#pragma once

#include "abi_checks.h"

#define MAX_WORKERS 32

/* The most Rx queues, and the most Tx queues, of one interface. */
#define MAX_INTERFACE_QUEUES 32

#define MAX_PIPELINES 64

/* The most stages of one Pipeline. */
#define MAX_STAGES 32

/* The most event queues, and the most event ports, of any scheduler. */
#define MAX_QUEUES 255

#define MAX_PORTS 64

/* The most ingress entries of all Pipelines together. */
#define MAX_INGRESS 256

/* The most mbufs in one backlog. */
#define MAX_BACKLOG 2048

/* The most packets in one event vector. */
#define MAX_VECTOR_SIZE 64

/* The most flow buckets of a hop that carries vectors. */
#define MAX_VECTOR_BUCKETS 256

/* The most shards of a stage that keeps state for each flow. Each shard has a timer of its own. */
#define MAX_SHARDS 64

/* Verdict 0 passes a packet on, and the verdicts below this one drop it. This one is the stage's first exit. */
#define VERDICT_FIRST_EXIT 128

/* The most `ways` that a plug-in may declare. */
#define MAX_WAYS 32

/* The mbufs that all stages may hold together. The memory plan reserves them. */
#define HELD_MBUFS 2048

/* Latency bucket n holds the samples above bucket n - 1, up to 2^n microseconds. The last holds all longer ones. */
#define LATENCY_BUCKETS 22

enum evpipe_schedule {
    EVPIPE_SCHEDULE_ATOMIC,
    EVPIPE_SCHEDULE_ORDERED,
    EVPIPE_SCHEDULE_PARALLEL,
    EVPIPE_SCHEDULE_COUNT
};
ABI_FINGERPRINT(evpipe_schedule, 0x450eb810);

enum evpipe_flow_key {
    EVPIPE_FLOW_KEY_FIVE_TUPLE,
    EVPIPE_FLOW_KEY_ADDRESSES,
    EVPIPE_FLOW_KEY_SOURCE,
    EVPIPE_FLOW_KEY_DESTINATION,
    EVPIPE_FLOW_KEY_FIXED,
    EVPIPE_FLOW_KEY_COUNT
};
ABI_FINGERPRINT(evpipe_flow_key, 0x5d505e00);

/* Why a frame that arrived at an interface was never received. */
enum evpipe_loss {
    /* The kernel or the device had no room for the frame, because the interface was not polled in time. */
    EVPIPE_LOSS_MISSED,
    /* The frame was damaged, truncated or too long to hold. */
    EVPIPE_LOSS_BAD_FRAME,
    EVPIPE_LOSS_COUNT
};
ABI_FINGERPRINT(evpipe_loss, 0xee573eda);

/* Why an interface did not transmit a packet. */
enum evpipe_egress_drop {
    EVPIPE_EGRESS_DROP_FULL,
    EVPIPE_EGRESS_DROP_TOO_LONG,
    EVPIPE_EGRESS_DROP_FAILED,
    EVPIPE_EGRESS_DROP_COUNT
};
ABI_FINGERPRINT(evpipe_egress_drop, 0xebc9b39a);

/* The counters of an interface that workers receive from. */
enum evpipe_source_counter {
    EVPIPE_SOURCE_COUNTER_RECEIVED,
    EVPIPE_SOURCE_COUNTER_BYTES,
    EVPIPE_SOURCE_COUNTER_UNMATCHED,
    EVPIPE_SOURCE_COUNTER_PAUSED,
    EVPIPE_SOURCE_COUNTER_COUNT
};
ABI_FINGERPRINT(evpipe_source_counter, 0xe2718703);

enum evpipe_pipeline_counter {
    EVPIPE_PIPELINE_COUNTER_RECEIVED,
    EVPIPE_PIPELINE_COUNTER_BYTES,
    EVPIPE_PIPELINE_COUNTER_OVERFLOW,
    EVPIPE_PIPELINE_COUNTER_DRAIN_TIMEOUT,
    /* The sum of the latency samples. A counter for each of the LATENCY_BUCKETS follows. */
    EVPIPE_PIPELINE_COUNTER_LATENCY_NS,
    EVPIPE_PIPELINE_COUNTER_COUNT
};
ABI_FINGERPRINT(evpipe_pipeline_counter, 0xcfe53138);

enum evpipe_hop_counter {
    EVPIPE_HOP_COUNTER_ENQUEUED,
    EVPIPE_HOP_COUNTER_DEQUEUED,
    EVPIPE_HOP_COUNTER_COUNT
};
ABI_FINGERPRINT(evpipe_hop_counter, 0xfb062ba4);

enum evpipe_slot_counter {
    EVPIPE_SLOT_COUNTER_BYTES,
    EVPIPE_SLOT_COUNTER_PACKETS,
    EVPIPE_SLOT_COUNTER_CYCLES,
    EVPIPE_SLOT_COUNTER_COUNT
};
ABI_FINGERPRINT(evpipe_slot_counter, 0x2b08e5f6);

/* The counters that every stage has after its own. */
enum evpipe_stage_counter {
    /* The packets that the stage asked for. Those that it did not get count as noBuffers too. */
    EVPIPE_STAGE_COUNTER_CREATED,
    EVPIPE_STAGE_COUNTER_NO_BUFFERS,
    EVPIPE_STAGE_COUNTER_CONSUMED,
    /* How often the stage began, and ceased, to hold a packet. */
    EVPIPE_STAGE_COUNTER_HELD,
    EVPIPE_STAGE_COUNTER_RELEASED,
    /* The packets that the stage still held when it had stopped. */
    EVPIPE_STAGE_COUNTER_ABANDONED,
    /* How often a packet could not be held, for want of budget. */
    EVPIPE_STAGE_COUNTER_FAILED_HOLDS,
    /* How often the stage gave up a packet that it did not hold. */
    EVPIPE_STAGE_COUNTER_BAD_RELEASES,
    EVPIPE_STAGE_COUNTER_COUNT
};
ABI_FINGERPRINT(evpipe_stage_counter, 0x14e77ac7);

/* The functions of a stage, in the order in which a packet passes them. Most stages have only the first. */
enum evpipe_step {
    EVPIPE_STEP_PROCESS,
    EVPIPE_STEP_SPREAD,
    EVPIPE_STEP_COMPLETE,
    EVPIPE_STEP_COUNT
};
ABI_FINGERPRINT(evpipe_step, 0x3db56122);

enum evpipe_phase {
    /* Packets may enter the graph's backlogs, but no stage runs yet. */
    EVPIPE_PHASE_WAITING,
    EVPIPE_PHASE_RUNNING,
    /* Packets still run, but timers do not. */
    EVPIPE_PHASE_DRAINING,
    /* The drain has passed its deadline, so the remaining packets are dropped. */
    EVPIPE_PHASE_DISCARDING,
    EVPIPE_PHASE_COUNT
};
ABI_FINGERPRINT(evpipe_phase, 0xd840d0e8);

/* The scheduler's queues can change only while it is closed. Packets that run to completion flow in any state. */
enum evpipe_scheduler {
    /* No thread uses the scheduler. */
    EVPIPE_SCHEDULER_CLOSED,
    EVPIPE_SCHEDULER_OPEN,
    /* Workers run the events that are left, and admit no more. */
    EVPIPE_SCHEDULER_CLOSING,
    EVPIPE_SCHEDULER_COUNT
};
ABI_FINGERPRINT(evpipe_scheduler, 0xf7b4a4ba);

enum evpipe_egress_counter {
    EVPIPE_EGRESS_COUNTER_TRANSMITTED,
    EVPIPE_EGRESS_COUNTER_BYTES,
    /* The first of the drop counters. There is one for each enum evpipe_egress_drop. */
    EVPIPE_EGRESS_COUNTER_DROPS,
    EVPIPE_EGRESS_COUNTER_COUNT
};
ABI_FINGERPRINT(evpipe_egress_counter, 0x3daf262d);

/* The settings that stay the same for the life of the process. */
struct evpipe_device {
    uint32_t workers;
    uint32_t dequeue_depth;
    uint32_t enqueue_depth;
    uint32_t flows_per_queue;
    uint32_t reorder_window;
    /* With 0, idle workers never sleep. */
    uint32_t max_sleep_us;
    /* The size of the event vector pool. With 0, each event carries one packet. */
    uint32_t vectors;
    uint32_t table_mebibytes;
    bool dpdk_rx_adapter;
    /* Whether each thread starts on its CPU in `cpus`. The workers come first, and then the scheduler's own thread. */
    bool pinned;
    /* There are fewer CPUs than threads. */
    bool oversubscribed;
    uint32_t cpus[33];
};
ABI_SIZE(evpipe_device, 168);
ABI_OFFSET(evpipe_device, dequeue_depth, 4);
ABI_OFFSET(evpipe_device, enqueue_depth, 8);
ABI_OFFSET(evpipe_device, flows_per_queue, 12);
ABI_OFFSET(evpipe_device, reorder_window, 16);
ABI_OFFSET(evpipe_device, max_sleep_us, 20);
ABI_OFFSET(evpipe_device, vectors, 24);
ABI_OFFSET(evpipe_device, table_mebibytes, 28);
ABI_OFFSET(evpipe_device, dpdk_rx_adapter, 32);
ABI_OFFSET(evpipe_device, pinned, 33);
ABI_OFFSET(evpipe_device, oversubscribed, 34);
ABI_OFFSET(evpipe_device, cpus, 36);
ABI_FINGERPRINT(evpipe_device, 0x7303cdd2);

/*
 * A stage has one counter for bad verdicts, then one for each drop reason, then its named counters, and then those of
 * enum evpipe_stage_counter.
 */
struct evpipe_stage_shape {
    uint32_t drop_reasons;
    uint32_t counters;
    /* How many shards the stage keeps its per-flow state in. This is a power of two. */
    uint32_t shards;
    /* The period of a built-in kind's timer, or 0. A plug-in declares its own. */
    uint32_t timer_ms;
    bool is_atomic;
};
ABI_SIZE(evpipe_stage_shape, 20);
ABI_OFFSET(evpipe_stage_shape, counters, 4);
ABI_OFFSET(evpipe_stage_shape, shards, 8);
ABI_OFFSET(evpipe_stage_shape, timer_ms, 12);
ABI_OFFSET(evpipe_stage_shape, is_atomic, 16);
ABI_FINGERPRINT(evpipe_stage_shape, 0xa3552d4f);

struct evpipe_queue {
    /* An enum evpipe_schedule. */
    uint32_t schedule;
    uint32_t priority;
    bool single_link;
};
ABI_SIZE(evpipe_queue, 12);
ABI_OFFSET(evpipe_queue, priority, 4);
ABI_OFFSET(evpipe_queue, single_link, 8);
ABI_FINGERPRINT(evpipe_queue, 0x753cff21);

struct evpipe_port {
    /* The worker that dequeues from the port, or -1 for a script thread's port. */
    int32_t worker;
    uint32_t dequeue_depth;
    uint32_t queue_count;
    uint8_t queues[255];
};
ABI_SIZE(evpipe_port, 268);
ABI_OFFSET(evpipe_port, dequeue_depth, 4);
ABI_OFFSET(evpipe_port, queue_count, 8);
ABI_OFFSET(evpipe_port, queues, 12);
ABI_FINGERPRINT(evpipe_port, 0x8bf4c405);

struct evpipe_graph_shape {
    uint32_t counters;
    /* Workers may run their own packets without the scheduler. */
    bool runs_to_completion;
    /* All packets leave on one Tx queue of each interface, whichever workers received them. */
    bool has_one_tx_queue;
    /* Not set if a stage emits packets, whose flow ids must agree with those of the packets that were received. */
    bool may_use_rss_hash;
};
ABI_SIZE(evpipe_graph_shape, 8);
ABI_OFFSET(evpipe_graph_shape, runs_to_completion, 4);
ABI_OFFSET(evpipe_graph_shape, has_one_tx_queue, 5);
ABI_OFFSET(evpipe_graph_shape, may_use_rss_hash, 6);
ABI_FINGERPRINT(evpipe_graph_shape, 0xfe136795);

/* The settings of a Pipeline that may change while a graph runs. */
struct evpipe_pipeline_settings {
    uint64_t cycles_per_packet;
    /* The most mbufs that the Pipeline may have in flight in the scheduler. */
    uint32_t window;
    uint32_t vector_size;
    bool paused;
};
ABI_SIZE(evpipe_pipeline_settings, 24);
ABI_OFFSET(evpipe_pipeline_settings, window, 8);
ABI_OFFSET(evpipe_pipeline_settings, vector_size, 12);
ABI_OFFSET(evpipe_pipeline_settings, paused, 16);
ABI_FINGERPRINT(evpipe_pipeline_settings, 0x7a49f3ae);

struct evpipe_ingress {
    /* The index that evpipe_source_add() returned. */
    uint32_t source;
    uint32_t weight;
    uint32_t priority;
    /* When the backlog is full, the entry drops packets instead of applying backpressure. */
    bool drops;
};
ABI_SIZE(evpipe_ingress, 16);
ABI_OFFSET(evpipe_ingress, weight, 4);
ABI_OFFSET(evpipe_ingress, priority, 8);
ABI_OFFSET(evpipe_ingress, drops, 12);
ABI_FINGERPRINT(evpipe_ingress, 0xa28ffd8);

struct evpipe_hop {
    /* The index of the hop's first counter in the graph. */
    uint32_t counters;
    /* An enum evpipe_schedule. */
    uint32_t schedule;
    /* An enum evpipe_flow_key. */
    uint32_t flow_key;
    /* The number of flow buckets, which is a power of two. */
    uint32_t buckets;
    /* A stage needs exclusive use of its packets' buckets. */
    bool has_state;
    /* A vector that leaves this hop may hold packets for several of the next hop's buckets. */
    bool splits_vectors;
};
ABI_SIZE(evpipe_hop, 20);
ABI_OFFSET(evpipe_hop, schedule, 4);
ABI_OFFSET(evpipe_hop, flow_key, 8);
ABI_OFFSET(evpipe_hop, buckets, 12);
ABI_OFFSET(evpipe_hop, has_state, 16);
ABI_OFFSET(evpipe_hop, splits_vectors, 17);
ABI_FINGERPRINT(evpipe_hop, 0x2831ea00);

/* A place in a hop where a stage runs. */
struct evpipe_slot {
    /* The index of the slot's first counter in the graph. */
    uint32_t counters;
    /* An enum evpipe_step. */
    uint32_t step;
    /* What the stage emits goes straight to an interface. */
    bool emits_only_copies;
    /* Packets need their flow ids computed again after this slot. */
    bool changes_flow;
};
ABI_SIZE(evpipe_slot, 12);
ABI_OFFSET(evpipe_slot, step, 4);
ABI_OFFSET(evpipe_slot, emits_only_copies, 8);
ABI_OFFSET(evpipe_slot, changes_flow, 9);
ABI_FINGERPRINT(evpipe_slot, 0x3b234ca3);

/* Where packets go next. */
struct evpipe_edge {
    /* An index within the Pipeline: of an egress if `leaves` is set, and otherwise of a later hop. */
    uint32_t to;
    /* The events' priority from here on. With a negative value, they keep the priority that they have. */
    int32_t priority;
    bool leaves;
};
ABI_SIZE(evpipe_edge, 12);
ABI_OFFSET(evpipe_edge, priority, 4);
ABI_OFFSET(evpipe_edge, leaves, 8);
ABI_FINGERPRINT(evpipe_edge, 0x69670046);

struct evpipe_worker_progress {
    uint64_t packets;
    /* Counts iterations of the worker's loop. */
    uint64_t turns;
    /* The time spent in turns that had packets, and not in polling or sleeping. */
    uint64_t busy_cycles;
};
ABI_SIZE(evpipe_worker_progress, 24);
ABI_OFFSET(evpipe_worker_progress, turns, 8);
ABI_OFFSET(evpipe_worker_progress, busy_cycles, 16);
ABI_FINGERPRINT(evpipe_worker_progress, 0xb253e260);
