/* A graph as the packet path sees it. What different threads write lies on different cache lines. */
#pragma once

#include "../base/clock.h"
#include "../base/counter.h"
#include "../eal/device.h"
#include "../interface/interface.h"
#include "../packet/latency.h"
#include "../stage/stage.h"

#define MAX_SOURCES 16
/* Of one Pipeline. */
#define MAX_EGRESS 16
#define MAX_HOPS 255
/* A stage that has two halves takes two. */
#define MAX_SLOTS (MAX_PIPELINES * 32 + MAX_HOPS)
#define MAX_PORTS 64
/* The most packets that are admitted, or transmitted, at a time. */
#define MAX_BURST 256

/* For fields that the agent sets while workers read them, and that need no order among themselves. */
#define LIVE(field) atomic_load_explicit(&(field), memory_order_relaxed)

struct egress {
    struct evpipe_interface *interface;
    const struct pipeline *pipeline;
    uint32_t counters;
};

/* One of `hop` and `egress` is NULL. */
struct edge {
    const struct hop *hop;
    const struct egress *egress;
    int priority;
};

struct pipeline {
    _Atomic uint64_t cycles_per_packet;
    _Atomic uint32_t window, vector_size;
    atomic_bool paused;
    uint32_t index, counters;
    const struct hop *first_hop;
    /* A bit for each flow key that some hop sorts by. */
    unsigned flow_keys;
    bool trusts_nic_hash;
    /* Its flows could be spread better by letting go of them all. */
    bool can_rebalance;
    /* One of its stages runs on threads of its own. */
    bool has_lanes;
    uint32_t egress_count;
    struct egress egress[MAX_EGRESS];
};

struct stage_slot {
    _Atomic(struct evpipe_stage *) stage;
    _Atomic(struct evpipe_sniffer *) sniffer;
    struct evpipe_slot settings;
    uint32_t exit_count;
    struct edge *exits;
};

struct hop {
    struct evpipe_hop settings;
    uint8_t queue, sched_type, event_type;
    const struct pipeline *pipeline;
    struct edge next;
    const struct stage_slot *slots;
    uint32_t slot_count;
    /* With these, its one stage runs on threads of its own, and no worker takes its events. */
    const struct lane_port *lanes;
    uint32_t lane_count;
};

struct lane_port {
    struct evpipe_graph *graph;
    const struct hop *hop;
    uint8_t id, queue;
    /* While the graph runs. */
    struct lane *lane;
    counter *counters;
};

static inline void hop_count_enqueued(const struct hop *hop, counter *counters, uint16_t packets) {
    counter_add(&counters[hop->settings.counters + EVPIPE_HOP_COUNTER_ENQUEUED], packets);
}

#define NO_WORKER UINT32_MAX

struct port {
    uint32_t worker, queue_count;
    uint8_t queues[MAX_HOPS];
};

/* An ingress entry, with the packets that it has received and the scheduler has no room for yet. */
struct ingress {
    struct evpipe_ingress settings;
    const struct pipeline *pipeline;
    struct filter *match;
    _Atomic uint32_t backlog_limit;
    struct rte_mbuf **backlog;
    uint32_t first, waiting;
    /* How far it is ahead of its share, in cycles per unit of weight. */
    double lead;
    struct latency_sampler sampler;
};

struct source {
    struct evpipe_interface *interface;
    uint32_t counters;
    uint16_t next_queue;
    /* In the order in which they pick: those with a match first. */
    uint32_t ingress_count;
    struct ingress *ingress[MAX_PIPELINES];
};

/* Belongs to whichever worker holds `lock`. */
struct intake {
    atomic_bool lock __rte_cache_aligned;
    counter *counters __rte_cache_aligned;
    /* Packets that Pipelines have received, and timer events. Those that no thread has finished are still inside. */
    counter accepted;
    _Atomic uint64_t first_packet_ns;
    /* `finished` is the workers' sum when it was last needed. */
    struct {
        uint64_t admitted, finished;
        bool emptying;
    } windows[MAX_PIPELINES];
    struct {
        uint64_t sent, soonest_due, due[MAX_HOPS];
    } timers;
    struct source sources[MAX_SOURCES];
    struct ingress ingress[MAX_INGRESS];
};

static inline bool intake_try_lock(struct intake *intake) {
    return !LIVE(intake->lock) && !atomic_exchange_explicit(&intake->lock, true, memory_order_acquire);
}

static inline void intake_unlock(struct intake *intake) {
    atomic_store_explicit(&intake->lock, false, memory_order_release);
}

#define STILL_BUSY UINT64_MAX

/* What a thread shows to the others. */
struct thread {
    struct evpipe_graph *graph;
    unsigned index;
    pthread_t id;
    bool joinable;
    int wake_fd;
    counter *counters;
    counter turns __rte_cache_aligned;
    counter packets, timers_finished, busy_cycles;
    /* When it last had work, or STILL_BUSY. */
    _Atomic uint64_t last_busy_ns;
    /* Packets transmitted or dropped, by Pipeline. */
    counter finished[MAX_PIPELINES] __rte_cache_aligned;
    /* Its own record of how much of each Pipeline's work comes its way. */
    struct share {
        uint64_t ran, admitted_before;
        bool slight;
    } shares[MAX_PIPELINES] __rte_cache_aligned;
};

enum phase {
    PHASE_STARTING,
    PHASE_RUNNING,
    PHASE_DRAINING,
    PHASE_ENDED
};

struct evpipe_graph {
    _Atomic enum phase phase;
    bool scheduler_started;
    uint32_t counter_count, source_count, pipeline_count, ingress_count, hop_count, slot_count, port_count;
    /* A hop's first lane has the hop's queue. Those of the others come after all hops'. */
    uint32_t lane_count, queue_count;
    struct pipeline pipelines[MAX_PIPELINES];
    struct hop hops[MAX_HOPS];
    struct stage_slot slots[MAX_SLOTS];
    /* Intake's port is the one after these. */
    struct port ports[MAX_PORTS - 1];
    struct lane_port lanes[MAX_PORTS - 1];
    /* A bit for each thread that has to be woken when packets come. */
    _Atomic uint64_t sleepers __rte_cache_aligned;
    struct intake intake;
    struct thread threads[MAX_THREADS];
};

/* Whether every packet that a Pipeline has received has left. */
bool graph_is_empty(struct evpipe_graph *);
