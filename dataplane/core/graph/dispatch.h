/* Says which graph gets the packets of each interface. The agent replaces the whole table, and workers only read it. */
#pragma once

#include "graph.h"

/* During a change, the old graph of each Pipeline drains beside the new one. */
#define MAX_GRAPHS (2 * MAX_PIPELINES)

struct source {
    struct evpipe_interface *interface;
    /* The interface's Rx queues are dealt out in turn to `worker_count` workers, starting at `first_worker`. */
    uint32_t first_worker, worker_count;
    bool is_polled;
    /* The entries in the order in which a packet is matched against them. An entry with no match is last. */
    uint32_t ingress_count;
    struct ingress *ingress[MAX_PIPELINES];
};

static inline uint32_t source_worker(const struct source *source, uint16_t queue) {
    return (source->first_worker + queue % source->worker_count) % device.settings.workers;
}

struct dispatch {
    uint64_t version;
    uint32_t source_count, graph_count, share_count;
    /* The entries differ in priority or weight, so they must compete for all workers, and not only for their own. */
    bool has_unequal_shares;
    bool has_script_threads;
    struct source sources[MAX_SOURCES];
    struct evpipe_graph *graphs[MAX_GRAPHS];
    /* Every entry's share of the scheduler. */
    struct share *shares[2 * MAX_INGRESS];
};
