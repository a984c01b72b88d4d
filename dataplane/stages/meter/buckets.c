#include "buckets.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"
#include "../../core/base/keyed_hash.h"
#include "../../core/eal/tables.h"
#include <rte_malloc.h>

/* When the table is full, this many entries are checked for an idle flow to evict. */
#define MAX_EVICTION_PROBES 8

_Static_assert(sizeof(struct meter_key) == KEYED_HASH_BYTES, "the hash must cover the whole key");

static bool make_table(struct shard *shard, uint32_t flows, int socket) {
    static unsigned tables_made;
    char name[RTE_HASH_NAMESIZE];
    snprintf(name, sizeof name, "meter%u", tables_made++);
    /* A cuckoo table that is nearly full is slow to add to, and may refuse. */
    uint32_t entries = flows + flows / 4 + 8;
    shard->free_entries = flows;
    shard->by_flow = rte_malloc_socket(NULL, (entries + 1) * sizeof *shard->by_flow, 0, socket);
    shard->positions = rte_hash_create(&(struct rte_hash_parameters){
        .name = name,
        .entries = entries,
        .key_len = sizeof(struct meter_key),
        .hash_func = keyed_hash_for_dpdk,
        .socket_id = socket,
    });
    return shard->by_flow && shard->positions;
}

static int make_tables(struct buckets *buckets, uint32_t max_flows) {
    int socket = tables_socket();
    if (socket < 0 || keyed_hash_prepare() < 0)
        return -1;
    /* Flows do not spread evenly over shards, so each shard gets some slack. */
    uint32_t share = max_flows / buckets->shard_count,
             flows = buckets->shard_count == 1 ? share : share + share / 8 + 32;
    for (uint32_t i = 0; i < buckets->shard_count; i++)
        if (!make_table(&buckets->shards[i], flows, socket))
            return tables_full("a meter's flows");
    return 0;
}

struct buckets *buckets_create(uint32_t shards, uint32_t max_flows, uint64_t tokens) {
    struct buckets *buckets = allocate_cache_aligned(sizeof *buckets + shards * sizeof *buckets->shards);
    if (!buckets)
        return fail_null("there is no memory for a meter stage");
    buckets->refcount = 1;
    buckets->shard_count = shards;
    for (uint32_t i = 0; i < shards; i++)
        buckets->shards[i].shared.tc = tokens;
    if (!max_flows || make_tables(buckets, max_flows) == 0)
        return buckets;
    buckets_release(buckets);
    return NULL;
}

void buckets_release(struct buckets *buckets) {
    if (--buckets->refcount)
        return;
    for (uint32_t i = 0; i < buckets->shard_count; i++) {
        rte_hash_free(buckets->shards[i].positions);
        rte_free(buckets->shards[i].by_flow);
    }
    free(buckets);
}

/* A bucket that has refilled is the same as a new one, so evicting it changes no verdict and needs no timer. */
static bool evict_idle_flow(struct shard *shard, struct rte_meter_srtcm_profile *profile, uint64_t now) {
    for (int checked = 0; checked < MAX_EVICTION_PROBES; checked++) {
        const void *key;
        void *unused;
        int32_t position = rte_hash_iterate(shard->positions, &key, &unused, &shard->next_to_check);
        if (position < 0) {
            shard->next_to_check = 0;
            continue;
        }
        struct rte_meter_srtcm trial = shard->by_flow[position];
        if (bucket_take(&trial, profile, now, (uint32_t)profile->cbs)) {
            rte_hash_del_key(shard->positions, key);
            shard->free_entries++;
            return true;
        }
    }
    return false;
}

struct rte_meter_srtcm *shard_find_or_add(struct shard *shard, const struct meter_key *key,
                                          struct rte_meter_srtcm_profile *profile, uint64_t now) {
    hash_sig_t hash = keyed_hash(key);
    int32_t position = rte_hash_lookup_with_hash(shard->positions, key, hash);
    if (position >= 0)
        return &shard->by_flow[position];
    if ((!shard->free_entries && !evict_idle_flow(shard, profile, now)) ||
        (position = rte_hash_add_key_with_hash(shard->positions, key, hash)) < 0)
        return NULL;
    shard->free_entries--;
    shard->by_flow[position] = (struct rte_meter_srtcm){.time = now, .tc = profile->cbs};
    return &shard->by_flow[position];
}
