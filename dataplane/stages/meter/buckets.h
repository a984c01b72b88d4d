/* A meter's token buckets. Their time is in nanoseconds, and a token is a byte or a packet. */
#pragma once

#include "flow_name.h"
#include <rte_hash.h>
#include <rte_meter.h>

/* rte_meter's counts cannot fall below zero, so each bucket, and the profile's cbs, holds this much more. */
#define MAX_DEBT (1u << 24)

/* One worker at a time holds a shard. */
struct shard {
    /* For all traffic, or for the flows that find no room. */
    struct rte_meter_srtcm shared;
    /* NULL in a meter for all traffic. A name's position is its index in `by_flow`. */
    struct rte_hash *names;
    struct rte_meter_srtcm *by_flow;
    uint32_t room, next_to_check;
    /* For captured time: the latest so far, and what is added to make up for steps back. */
    uint64_t latest_ns, offset_ns;
} __rte_cache_aligned;

/* An edited meter takes them over from the one that it replaces, so two may hold them for a while. */
struct buckets {
    uint32_t holders, shard_count;
    struct shard shards[];
};

/* Returns NULL after fail(). */
struct buckets *buckets_create(uint32_t shards, uint32_t max_flows, uint64_t tokens);
void buckets_release(struct buckets *);

/* The flow's bucket, which is made if need be, or NULL if there is no room. Another flow's position may end with it. */
struct rte_meter_srtcm *shard_find_or_add(struct shard *, const struct flow_name *, struct rte_meter_srtcm_profile *,
                                          uint64_t now);

/* What costs more than the burst passes when the bucket is full, and leaves it in debt. */
static inline bool bucket_take(struct rte_meter_srtcm *bucket, struct rte_meter_srtcm_profile *profile, uint64_t now,
                               uint32_t cost) {
    uint32_t at_once = (uint32_t)RTE_MIN((uint64_t)cost, profile->cbs - MAX_DEBT);
    now = RTE_MAX(now, bucket->time);
    if (rte_meter_srtcm_color_blind_check(bucket, profile, now, MAX_DEBT + at_once) != RTE_COLOR_GREEN)
        return false;
    bucket->tc += MAX_DEBT - RTE_MIN(cost - at_once, MAX_DEBT);
    return true;
}
