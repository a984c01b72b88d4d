/* A graph as the packet path sees it. What different threads write lies on different cache lines. */
#pragma once

#include "counter.h"
#include "device.h"
#include "interfaces/interface.h"
#include "stage.h"

#define MAX_SOURCES 16
#define MAX_PIPELINES 64
#define MAX_INGRESS 256
#define MAX_HOPS 255
#define MAX_STAGES (MAX_PIPELINES * 32)
#define MAX_PORTS 64
#define MAX_BACKLOG 2048
/* The most packets that are admitted, or transmitted, at a time. */
#define MAX_BURST 256

/* For fields that the agent sets while workers read them, and that need no order among themselves. */
#define LIVE(field) atomic_load_explicit(&(field), memory_order_relaxed)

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
    struct evpipe_interface *egress;
    uint32_t mtu;
};

struct stage_slot {
    _Atomic(struct evpipe_stage *) stage;
    uint32_t counters;
};

struct hop {
    struct evpipe_hop settings;
    uint8_t queue, sched_type;
    const struct pipeline *pipeline;
    /* NULL for the hop that transmits. */
    const struct hop *next;
    /* A vector from this hop may hold several of the next hop's buckets. */
    bool splits_vectors;
    const struct stage_slot *stages;
    uint32_t stage_count;
};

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
    /* Packets that Pipelines have received, in all. Those that are not `finished` are still inside. */
    counter accepted;
    _Atomic uint64_t first_packet_ns;
    /* `finished` is the workers' sum when it was last needed. */
    struct {
        uint64_t admitted, finished;
        bool emptying;
    } windows[MAX_PIPELINES];
    struct source sources[MAX_SOURCES];
    struct ingress ingress[MAX_INGRESS];
};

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
    counter packets;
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
    uint32_t counter_count, source_count, pipeline_count, ingress_count, hop_count, stage_count, port_count;
    struct pipeline pipelines[MAX_PIPELINES];
    struct hop hops[MAX_HOPS];
    struct stage_slot stages[MAX_STAGES];
    /* Intake's port is the one after these. */
    struct port ports[MAX_PORTS - 1];
    /* A bit for each thread that has to be woken when packets come. */
    _Atomic uint64_t sleepers __rte_cache_aligned;
    struct intake intake;
    struct thread threads[MAX_THREADS];
};

/* Whether every packet that a Pipeline has received has left. */
bool graph_is_empty(struct evpipe_graph *);

uint64_t monotonic_ns(void);
