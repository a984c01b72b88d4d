/* Conversations and their counts, in shards that need no lock. Edits of the stage hand the table on. */
#pragma once

#include "../../core/base/counter.h"
#include "../../core/base/keyed_hash.h"
#include <pthread.h>
#include <rte_hash.h>
#include <rte_ring.h>
#include <stdbool.h>

#define MAX_TOP_TALKERS 100

/* The lower end comes first, so both directions have one key. rte_hash compares 48 bytes fastest. */
struct flow_key {
    /* An IPv4 address takes the first four bytes. */
    uint64_t addresses[2][2];
    /*
     * From the lowest byte: both ports as they were sent, the IP version, the protocol, and whether these are
     * fragments. Those are sorted by addresses alone, so they may reach another shard than the rest of their
     * conversation.
     */
    uint64_t rest;
    uint64_t zero;
};

/* By the end that sent them. */
struct flow_counts {
    uint64_t packets[2], bytes[2];
};

/* A packet touches the first cache line alone. Times are milliseconds, and wrap. */
struct flow {
    struct flow_counts counts;
    uint32_t last_seen, unexported_since;
    bool in_use;
    uint8_t opener, tcp_flags[2];
    struct flow_counts exported;
    struct flow_key key;
} __rte_cache_aligned;

/* As records.ts reads it. */
struct flow_record {
    struct flow_key key;
    struct flow_counts counts;
    uint64_t first_unix_ms, last_unix_ms;
    uint8_t opener, tcp_flags[2], end_reason;
};

struct top_talkers {
    uint32_t count;
    /* Largest first. */
    struct flow_record flows[MAX_TOP_TALKERS];
};

struct flow_shard {
    struct rte_hash *positions;
    struct flow *flows;
    uint32_t flow_count, next_to_sweep;
    /* `found` grows during a sweep, and becomes `shown` at its end. */
    struct top_talkers found, shown;
    pthread_mutex_t shown_lock;
} __rte_cache_aligned;

/* Tables of the same shape can stand in for each other. */
struct flow_table_shape {
    uint32_t max_flows, shard_count, sharded_by;
};

struct flow_table {
    struct flow_table_shape shape;
    uint32_t shard_capacity, users;
    /* Of struct flow_record, on their way to the agent. */
    struct rte_ring *records;
    atomic_uint flow_count __rte_cache_aligned;
    struct flow_shard shards[];
};

/* Gives `previous`, which may be NULL, if that has the shape. Returns NULL after fail(). */
struct flow_table *flow_table_acquire(struct flow_table_shape, struct flow_table *previous);
void flow_table_release(struct flow_table *);

/* Finds or starts the flow. Returns NULL if there is no room. */
struct flow *flow_table_add(struct flow_table *, struct flow_shard *, const struct flow_key *);
void flow_table_remove(struct flow_table *, struct flow_shard *, struct flow *);
