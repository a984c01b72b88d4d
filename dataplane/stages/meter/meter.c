#include "../../core/base/clock.h"
#include "../../core/packet/packet_edit.h"
#include "../../core/stage/stage.h"
#include "abi.h"
#include "buckets.h"
#include <rte_tcp.h>
#include <rte_udp.h>
#include <stdlib.h>

/* A timestamp that goes back by more than this starts a new timeline, as happens in concatenated captures. */
#define MAX_REORDER_NS 1000000000

struct meter {
    struct meter_settings settings;
    struct rte_meter_srtcm_profile profile;
    struct buckets *buckets;
};

static void *start(const struct evpipe_setup *setup) {
    struct meter *meter = stage_allocate_state(setup, sizeof *meter, sizeof meter->settings);
    if (!meter)
        return NULL;
    /* rte_meter_srtcm_profile_config() counts in CPU cycles, takes only whole rates, and may be 1% off. */
    meter->profile = (struct rte_meter_srtcm_profile){
        .cbs = meter->settings.rate.burst_tokens + MAX_DEBT,
        .cir_period = meter->settings.rate.period_ns,
        .cir_bytes_per_period = meter->settings.rate.tokens_per_period,
    };
    const struct meter *previous = stage_config_of(setup)->previous;
    if (previous && previous->buckets->shard_count == setup->shards &&
        memcmp(&previous->settings.shape, &meter->settings.shape, sizeof meter->settings.shape) == 0) {
        meter->buckets = previous->buckets;
        meter->buckets->refcount++;
    } else if (!(meter->buckets = buckets_create(setup->shards, meter->settings.shape.max_flows, meter->profile.cbs))) {
        free(meter);
        return NULL;
    }
    return meter;
}

static void stop(void *state) {
    struct meter *meter = state;
    buckets_release(meter->buckets);
    free(meter);
}

/* Returns the cost of the segments that the kernel will make from this GSO frame. Each segment repeats the headers. */
static uint32_t cost_of_segments(const struct rte_mbuf *packet, bool counts_bytes) {
    const struct virtio_net_hdr *offload = &packet_metadata(packet)->offload;
    uint32_t headers = offload->csum_start, length_at = headers + offsetof(struct rte_tcp_hdr, data_off);
    bool is_tcp = offload->csum_offset == offsetof(struct rte_tcp_hdr, cksum) && length_at < packet->data_len;
    headers +=
        is_tcp ? (*rte_pktmbuf_mtod_offset(packet, const uint8_t *, length_at) >> 4) * 4u : sizeof(struct rte_udp_hdr);
    uint32_t more =
        offload->gso_size && headers < packet->pkt_len ? (packet->pkt_len - headers - 1) / offload->gso_size : 0;
    return counts_bytes ? packet->pkt_len + more * headers : 1 + more;
}

static inline uint32_t cost_of(const struct rte_mbuf *packet, bool counts_bytes) {
    if (unlikely(packet->ol_flags & PACKET_GSO_BIT))
        return cost_of_segments(packet, counts_bytes);
    return counts_bytes ? packet_wire_length(packet) : 1;
}

static inline uint64_t captured_time(struct shard *shard, const struct rte_mbuf *packet) {
    if (!(packet->ol_flags & PACKET_CAPTURED_BIT))
        return shard->latest_ns;
    uint64_t time = packet_metadata(packet)->captured_at_ns + shard->offset_ns;
    if (unlikely(time + MAX_REORDER_NS < shard->latest_ns)) {
        shard->offset_ns += shard->latest_ns - time;
        return shard->latest_ns;
    }
    shard->latest_ns = RTE_MAX(shard->latest_ns, time);
    return time;
}

/* Consecutive packets of one shard, up to the size of one bulk lookup. */
struct batch {
    struct shard *shard;
    struct rte_mbuf *const *packets;
    /* Each packet above the rate gets METER_DROP_EXCEEDED. */
    uint8_t *verdicts;
    uint32_t count;
    uint64_t clock_ns;
};

static inline uint64_t time_of(const struct meter *meter, const struct batch *batch, uint32_t i) {
    return meter->settings.shape.is_replay ? captured_time(batch->shard, batch->packets[i]) : batch->clock_ns;
}

static inline void police(struct meter *meter, const struct batch *batch, uint32_t i, struct rte_meter_srtcm *bucket,
                          uint64_t now) {
    if (!bucket_take(bucket, &meter->profile, now, cost_of(batch->packets[i], meter->settings.shape.counts_bytes)))
        batch->verdicts[i] = METER_DROP_EXCEEDED;
}

static void police_aggregate(struct meter *meter, const struct batch *batch) {
    for (uint32_t i = 0; i < batch->count; i++)
        police(meter, batch, i, &batch->shard->shared, time_of(meter, batch, i));
}

static void police_by_flow(struct meter *meter, const struct batch *batch, const struct evpipe_burst *burst) {
    struct shard *shard = batch->shard;
    struct meter_key keys[RTE_HASH_LOOKUP_BULK_MAX];
    const void *key_pointers[RTE_HASH_LOOKUP_BULK_MAX];
    int32_t positions[RTE_HASH_LOOKUP_BULK_MAX];
    for (uint32_t i = 0; i < batch->count; i++) {
        meter_key_of(batch->packets[i], meter->settings.shape.flow_key, &keys[i]);
        key_pointers[i] = &keys[i];
    }
    rte_hash_lookup_bulk(shard->positions, key_pointers, batch->count, positions);
    for (uint32_t i = 0; i < batch->count; i++)
        if (positions[i] >= 0)
            rte_prefetch0(&shard->by_flow[positions[i]]);

    /* A new flow may evict one that was just looked up. */
    bool positions_valid = true;
    for (uint32_t i = 0; i < batch->count; i++) {
        uint64_t now = time_of(meter, batch, i);
        positions_valid &= positions[i] >= 0 || shard->free_entries;
        struct rte_meter_srtcm *bucket = positions_valid && positions[i] >= 0
                                             ? &shard->by_flow[positions[i]]
                                             : shard_find_or_add(shard, &keys[i], &meter->profile, now);
        if (!bucket)
            evpipe_count(burst, METER_COUNTER_TABLE_FULL, 1);
        police(meter, batch, i, bucket ? bucket : &shard->shared, now);
    }
}

static void remark(const struct meter *meter, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++)
        if (burst->verdicts[i] && !packet_set_dscp(burst->packets[i], meter->settings.dscp))
            evpipe_count(burst, METER_COUNTER_NOT_IP, 1);
    memset(burst->verdicts, 0, burst->count);
}

static void process(void *state, const struct evpipe_burst *burst) {
    struct meter *meter = state;
    struct batch batch = {.clock_ns = meter->settings.shape.is_replay ? 0 : monotonic_ns()};
    for (uint32_t done = 0; done < burst->count; done += batch.count) {
        uint32_t shard = evpipe_shard(burst, done);
        uint32_t max = RTE_MIN(burst->count - done, (uint32_t)RTE_HASH_LOOKUP_BULK_MAX);
        batch.shard = &meter->buckets->shards[shard];
        batch.packets = burst->packets + done;
        batch.verdicts = burst->verdicts + done;
        for (batch.count = 1; batch.count < max && evpipe_shard(burst, done + batch.count) == shard;)
            batch.count++;
        if (batch.shard->positions)
            police_by_flow(meter, &batch, burst);
        else
            police_aggregate(meter, &batch);
    }

    uint32_t exceeded = 0;
    for (uint32_t i = 0; i < burst->count; i++)
        exceeded += burst->verdicts[i] == METER_DROP_EXCEEDED;
    evpipe_count(burst, METER_COUNTER_CONFORMED, burst->count - exceeded);
    evpipe_count(burst, METER_COUNTER_EXCEEDED, exceeded);
    if (exceeded && meter->settings.remarks)
        remark(meter, burst);
}

STAGE_KIND(meter) = {
    .contract = {.start = start, .process = process, .stop = stop},
    .keeps_headers = true,
};
