/*
 * The packet path's view of one Pipeline. Each Pipeline has a graph of its own, so that changing one stops no other.
 * Fields that different threads write are on different cache lines.
 */
#pragma once

#include "../base/counter.h"
#include "../eal/device.h"
#include "../interface/interface.h"
#include "../packet/latency.h"
#include "../stage/stage.h"
#include "cost.h"
#include "share.h"

#define MAX_SOURCES 16
/* One egress for each interface, and one for each stage that transmits copies. */
#define MAX_EGRESS (MAX_SOURCES + MAX_STAGES)
/* A stage has up to three slots, each of which may be in a hop of its own. */
#define MAX_SLOTS (3 * MAX_STAGES)
#define MAX_HOPS MAX_SLOTS
/* The most packets that are admitted, or transmitted, at a time. */
#define MAX_BURST 256

struct egress {
    struct evpipe_interface *interface;
    uint32_t index, counters;
};

/* Exactly one of `hop` and `egress` is set. */
struct edge {
    const struct hop *hop;
    const struct egress *egress;
    int priority;
};

struct stage_slot {
    _Atomic(struct evpipe_stage *) stage;
    _Atomic(struct evpipe_sniffer *) sniffer;
    struct evpipe_slot settings;
    const struct hop *hop;
    uint32_t exit_count;
    struct edge *exits;
};

struct shard_lock {
    atomic_bool is_locked;
    /* The worker that locked the shard last, and so has its state in its cache. */
    _Atomic uint32_t worker;
} __rte_cache_aligned;

struct hop {
    struct evpipe_hop settings;
    uint8_t queue, sched_type, event_type;
    /* Packets may go from this hop to another one. */
    bool leads_to_hop;
    struct evpipe_graph *graph;
    struct edge next;
    const struct stage_slot *slots;
    uint32_t slot_count;
    /* One lock for each bucket. NULL unless the hop has state that two workers could reach outside the scheduler. */
    struct shard_lock *shard_locks;
    /* If a hop has script ports, its only stage runs on script threads, and no worker dequeues its events. */
    const struct script_port *script_ports;
    uint32_t script_port_count;
};

/* The event port and queue of one script thread. */
struct script_port {
    const struct hop *hop;
    uint8_t id, queue;
    /* The worker that enqueues the thread's results. */
    uint32_t worker;
    struct script_thread *thread;
    counter *counters;
};

/* These two give a hop's queue depth. The packets in the backlogs count as waiting for the first hop. */
static inline void hop_count_enqueued(const struct hop *hop, counter *counters, uint16_t packets) {
    counter_add(&counters[hop->settings.counters + EVPIPE_HOP_COUNTER_ENQUEUED], packets);
}

static inline void hop_count_dequeued(const struct hop *hop, counter *counters, uint16_t packets) {
    counter_add(&counters[hop->settings.counters + EVPIPE_HOP_COUNTER_DEQUEUED], packets);
}

/* The state of a Pipeline on a worker that receives packets for it. Only that worker writes the first part. */
struct receiver {
    struct evpipe_graph *graph;
    /* `position` is the receiver's index among the graph's receivers. */
    uint32_t worker, position;
    /* The worker hands its packets to the scheduler, instead of running them to completion. */
    bool is_scheduled;
    /* The packets in the backlogs, and those that the worker is running to completion. */
    _Atomic uint32_t pending;
    /* The mbufs that the worker has handed to the scheduler, and the values that it last read from `results`. */
    uint64_t admitted;
    struct {
        uint64_t finished, cycles, stage_cycles;
    } seen;
    uint32_t settings_version;
    struct cost cost;
    /* What an mbuf cost when the worker last ran one to completion. */
    uint64_t cycles_alone;
    struct {
        /* When the slots must next be looked at, and when each slot's timer is due. */
        uint64_t next_due, due[MAX_SLOTS];
        /* The slot whose shards are being visited, or NULL. */
        const struct stage_slot *slot;
        uint32_t next_shard;
        bool is_flush;
        _Atomic uint32_t flushes_done;
    } timers;

    /* The most packets in an event, which the other workers read when they split vectors. */
    _Atomic uint32_t vector_size __rte_cache_aligned;
    /* The workers that run the scheduled packets add up here the mbufs that have left, and the cycles that they took.
     */
    struct {
        _Atomic uint64_t finished, cycles, stage_cycles;
    } results __rte_cache_aligned;
};

/* The packets that one worker has received for an ingress entry, and has not admitted yet. */
struct backlog {
    struct ingress *ingress;
    struct receiver *receiver;
    uint32_t first, count, buffers;
    /* The entry's share of this worker. */
    struct share share;
    /* This backlog is counted in the `waiting` of the entry's share of the scheduler. */
    bool waits_for_scheduler;
    struct latency_sampler sampler;
    /* The array has twice the maximum size, so that the packets seldom have to be moved back to its start. */
    struct rte_mbuf *packets[2 * MAX_BACKLOG + MAX_BURST];
};

struct ingress {
    struct evpipe_ingress settings;
    struct evpipe_graph *graph;
    struct filter *match;
    /* The most mbufs in each backlog. */
    _Atomic uint32_t backlog_limit;
    /* By worker. NULL for a worker that has no Rx queue of the entry's interface. */
    struct backlog *backlogs[MAX_WORKERS];
    /* The entry's share of the scheduler. */
    struct share share __rte_cache_aligned;
};

struct evpipe_graph {
    struct evpipe_graph_shape shape;
    _Atomic enum evpipe_phase phase;
    /* The hops have queues in the scheduler. */
    atomic_bool is_attached;
    atomic_bool paused;
    /* These are the planner's figures. A measured cost replaces the first, and may lower the other two. */
    _Atomic uint64_t cycles_per_packet;
    _Atomic uint32_t window, vector_size;
    /* Changes when a stage is replaced, which outdates the measured costs. */
    _Atomic uint32_t settings_version;
    /* The agent increases `flushes` to have the stage in `flushed_slot` give up its packets. */
    _Atomic uint32_t flushes;
    _Atomic(const struct stage_slot *) flushed_slot;

    /* These have a bit for each flow key that the scheduler needs, and for each that a stage's shards need. */
    unsigned flow_keys, shard_keys;
    bool trusts_rss_hash, has_shard_locks;
    /* Letting the Pipeline run empty would allow the scheduler to spread its flows more evenly. */
    bool can_rebalance;
    uint32_t ingress_count, egress_count, hop_count, slot_count, script_port_count, receiver_count;
    /* These two are indexed by worker. */
    counter *counters[MAX_WORKERS];
    struct receiver *receivers[MAX_WORKERS];
    uint32_t first_receiver;
    struct egress egress[MAX_EGRESS];
    struct hop hops[MAX_HOPS];
    struct stage_slot slots[MAX_SLOTS];
    struct script_port script_ports[MAX_PORTS];
    struct ingress ingress[MAX_SOURCES];

    /* The mbufs that are in the scheduler or at script threads. Packets that run to completion never touch this. */
    _Atomic uint32_t in_flight __rte_cache_aligned;
    /* Those of them that script threads have dequeued. */
    _Atomic uint32_t at_script_threads;
    /* Admission pauses until nothing is in flight. */
    atomic_bool rebalancing;
};
