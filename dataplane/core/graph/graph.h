/* The packet path's view of a graph. Fields that different threads write are on different cache lines. */
#pragma once

#include "../base/clock.h"
#include "../base/counter.h"
#include "../eal/device.h"
#include "../interface/interface.h"
#include "../packet/latency.h"
#include "../stage/stage.h"

#define MAX_SOURCES 16
/* The most egress interfaces of one Pipeline. */
#define MAX_EGRESS 16
#define MAX_HOPS 255
/* A stage that has a completion uses two slots. */
#define MAX_SLOTS (MAX_PIPELINES * 32 + MAX_HOPS)
#define MAX_PORTS 64
/* The most packets that are admitted, or transmitted, at a time. */
#define MAX_BURST 256

/* Reads a field that another thread may be writing, where no ordering with other fields is needed. */
#define LOAD_RELAXED(field) atomic_load_explicit(&(field), memory_order_relaxed)

struct egress {
    struct evpipe_interface *interface;
    const struct pipeline *pipeline;
    uint32_t counters;
};

/* Exactly one of `hop` and `egress` is set. */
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
    /* Has a bit for each flow key that one of the Pipeline's hops uses. */
    unsigned flow_keys;
    bool trusts_rss_hash;
    /* Letting the Pipeline run empty would allow the scheduler to spread its flows more evenly. */
    bool can_rebalance;
    /* One of the Pipeline's stages runs on script threads. */
    bool has_script_threads;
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
    /* If a hop has script ports, its only stage runs on script threads, and no worker dequeues its events. */
    const struct script_port *script_ports;
    uint32_t script_port_count;
};

/* The event port and queue of one script thread. */
struct script_port {
    struct evpipe_graph *graph;
    const struct hop *hop;
    uint8_t id, queue;
    /* NULL unless the graph is running. */
    struct script_thread *thread;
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
    /* How far the entry is ahead of its fair share, in cycles per unit of weight. */
    double lead;
    struct latency_sampler sampler;
};

struct source {
    struct evpipe_interface *interface;
    uint32_t counters;
    uint16_t next_queue;
    /* The entries in the order in which a packet is matched against them. An entry with no match is last. */
    uint32_t ingress_count;
    struct ingress *ingress[MAX_PIPELINES];
};

/* The state of receiving and admission. Only the worker that holds `lock` may change it. */
struct intake {
    atomic_bool lock __rte_cache_aligned;
    counter *counters __rte_cache_aligned;
    /*
     * Counts the packets that Pipelines have received, and timer events. Any that no thread has finished are still in
     * flight.
     */
    counter accepted;
    _Atomic uint64_t first_packet_ns;
    /* `finished` caches the sum of the workers' counts, and is refreshed only when the window seems full. */
    struct {
        uint64_t admitted, finished;
        bool rebalancing;
    } windows[MAX_PIPELINES];
    struct {
        uint64_t sent, next_due, due[MAX_HOPS];
    } timers;
    struct source sources[MAX_SOURCES];
    struct ingress ingress[MAX_INGRESS];
};

static inline bool intake_try_lock(struct intake *intake) {
    return !LOAD_RELAXED(intake->lock) && !atomic_exchange_explicit(&intake->lock, true, memory_order_acquire);
}

static inline void intake_unlock(struct intake *intake) {
    atomic_store_explicit(&intake->lock, false, memory_order_release);
}

#define STILL_BUSY UINT64_MAX

/* The state of a worker, or of the scheduler's thread, that other threads can read. */
struct thread {
    struct evpipe_graph *graph;
    unsigned index;
    pthread_t id;
    bool joinable;
    int wake_fd;
    counter *counters;
    counter turns __rte_cache_aligned;
    counter packets, timers_finished, busy_cycles;
    /* When the thread last had work, or STILL_BUSY. */
    _Atomic uint64_t last_busy_ns;
    /* Counts the packets that the thread transmitted or dropped, for each Pipeline. */
    counter finished[MAX_PIPELINES] __rte_cache_aligned;
    /* How much of each Pipeline's work the thread gets. Only the thread itself uses this. */
    struct share {
        uint64_t processed, admitted_before;
        bool underloaded;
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
    /* A hop's first script port uses the hop's own queue. The other script ports' queues follow those of all hops. */
    uint32_t script_port_count, queue_count;
    struct pipeline pipelines[MAX_PIPELINES];
    struct hop hops[MAX_HOPS];
    struct stage_slot slots[MAX_SLOTS];
    /* Intake uses one more port, whose id is `port_count`. */
    struct port ports[MAX_PORTS - 1];
    struct script_port script_ports[MAX_PORTS - 1];
    /* Has a bit for each sleeping thread, which must be woken when packets arrive. */
    _Atomic uint64_t sleepers __rte_cache_aligned;
    struct intake intake;
    struct thread threads[MAX_THREADS];
};

/* Returns whether every packet that a Pipeline received has been transmitted or dropped. */
bool graph_is_empty(struct evpipe_graph *);
