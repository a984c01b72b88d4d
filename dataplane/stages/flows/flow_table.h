/* Bidirectional flows and their counts, in shards that need no lock. The table survives an edit of the stage. */
#pragma once

#include "../../core/base/counter.h"
#include "../../core/base/keyed_hash.h"
#include "abi.h"
#include <pthread.h>
#include <rte_hash.h>
#include <rte_ring.h>
#include <stdbool.h>

/* The lower endpoint comes first, so both directions have one key. rte_hash compares 48 bytes fastest. */
struct flow_key {
    /* An IPv4 address takes the first four bytes. */
    uint64_t addresses[2][2];
    /*
     * The low 32 bits hold both ports in network order, and enum flow_key_shift places the other fields. Fragments are
     * scheduled by their addresses alone, so they may reach another shard than the rest of their flow.
     */
    uint64_t rest;
    uint64_t zero;
};

enum flow_key_shift {
    KEY_SHIFT_IP_VERSION = 32,
    KEY_SHIFT_PROTOCOL = 40,
    KEY_SHIFT_IS_FRAGMENT = 48
};

/* The index is the endpoint of the key that sent the packets. */
struct flow_counts {
    uint64_t packets[2], bytes[2];
};

/* A packet touches only the first cache line. Times are milliseconds, and wrap. */
struct flow {
    struct flow_counts counts;
    uint32_t last_seen, unexported_since;
    bool in_use;
    uint8_t initiator, tcp_flags[2];
    struct flow_counts exported;
    struct flow_key key;
} __rte_cache_aligned;

struct top_talkers {
    uint32_t count;
    /* The largest flow is first. */
    struct flow_record flows[MAX_TOP_TALKERS];
};

struct flow_shard {
    struct rte_hash *positions;
    struct flow *flows;
    uint32_t flow_count, next_to_sweep;
    /* `ranking` grows during a sweep, and becomes `published` at its end. */
    struct top_talkers ranking, published;
    pthread_mutex_t published_lock;
} __rte_cache_aligned;

/* An edited stage keeps the old table only if the shape is unchanged. */
struct flow_table_shape {
    uint32_t max_flows, shard_count, sharded_by;
};

struct flow_table {
    struct flow_table_shape shape;
    uint32_t shard_capacity, refcount;
    /* This ring carries each struct flow_record to the agent. */
    struct rte_ring *records;
    atomic_uint flow_count __rte_cache_aligned;
    struct flow_shard shards[];
};

/* Returns `previous`, which may be NULL, if it has this shape, and otherwise a new table. Returns NULL after fail(). */
struct flow_table *flow_table_acquire(struct flow_table_shape, struct flow_table *previous);
void flow_table_release(struct flow_table *);

/* Finds or starts the flow. Returns NULL if there is no room. */
struct flow *flow_table_add(struct flow_table *, struct flow_shard *, const struct flow_key *);
void flow_table_remove(struct flow_table *, struct flow_shard *, struct flow *);
