/* A meter's token buckets. Their time is in nanoseconds, and a token is a byte or a packet. */
#pragma once

#include "meter_key.h"
#include <rte_hash.h>
#include <rte_meter.h>

/* rte_meter's counts cannot fall below zero, so each bucket, and the profile's cbs, holds this much more. */
#define MAX_DEBT (1u << 24)

/* One worker at a time holds a shard. */
struct shard {
    /* This bucket meters all traffic, or else the flows that do not fit in the table. */
    struct rte_meter_srtcm shared;
    /* Maps a struct meter_key to an index in `by_flow`. This is NULL in a meter for all traffic. */
    struct rte_hash *positions;
    struct rte_meter_srtcm *by_flow;
    uint32_t free_entries, next_to_check;
    /* In a replay: the latest timestamp so far, and the offset that makes up for timestamps that jumped back. */
    uint64_t latest_ns, offset_ns;
} __rte_cache_aligned;

/* An edited meter takes the buckets over from the meter that it replaces, so both may refer to them for a while. */
struct buckets {
    uint32_t refcount, shard_count;
    struct shard shards[];
};

/* Returns NULL after fail(). */
struct buckets *buckets_create(uint32_t shards, uint32_t max_flows, uint64_t tokens);
void buckets_release(struct buckets *);

/* Returns the flow's bucket, or NULL if the table is full. Adding a flow may evict another and reuse its position. */
struct rte_meter_srtcm *shard_find_or_add(struct shard *, const struct meter_key *, struct rte_meter_srtcm_profile *,
                                          uint64_t now);

/* A packet that costs more than the burst passes when the bucket is full, and leaves the bucket in debt. */
static inline bool bucket_take(struct rte_meter_srtcm *bucket, struct rte_meter_srtcm_profile *profile, uint64_t now,
                               uint32_t cost) {
    uint32_t at_once = (uint32_t)RTE_MIN((uint64_t)cost, profile->cbs - MAX_DEBT);
    now = RTE_MAX(now, bucket->time);
    if (rte_meter_srtcm_color_blind_check(bucket, profile, now, MAX_DEBT + at_once) != RTE_COLOR_GREEN)
        return false;
    bucket->tc += MAX_DEBT - RTE_MIN(cost - at_once, MAX_DEBT);
    return true;
}
