/* The agent's and the workers' side of the lanes. */
#include "script.h"
#include "../../native/cache_lines.h"
#include "../../native/error.h"
#include <rte_mbuf_dyn.h>

/* So many packets at once mean that more are close behind. */
#define PACKETS_OF_A_FLOOD 128

enum request {
    /* Writes 64-bit words: the first byte of the pool, its length, and each lane's address. */
    LOCATE,
    /* These take a lane's number. A closed lane has no thread, and its packets are dropped. */
    CLOSE_LANE,
    OPEN_LANE
};

static void cover_chunk(struct rte_mempool *pool __rte_unused, void *state, struct rte_mempool_memhdr *chunk,
                        unsigned index) {
    struct script *script = state;
    uintptr_t start = (uintptr_t)chunk->addr;
    script->pool_start = index ? RTE_MIN(script->pool_start, start) : start;
    script->pool_end = RTE_MAX(script->pool_end, start + chunk->len);
}

static void destroy(void *state) {
    struct script *script = state;
    for (struct lane *lane = script->lanes; lane < script->lanes + script->lane_count; lane++) {
        pthread_mutex_destroy(&lane->lock);
        sem_destroy(&lane->wake);
    }
    free(script);
}

static bool reserve_verdicts(struct script *script) {
    int bit = rte_mbuf_dynflag_register(&(struct rte_mbuf_dynflag){.name = "evpipe_script_drop"});
    script->drop_flag = bit < 0 ? 0 : RTE_BIT64(bit);
    script->verdict_field =
        rte_mbuf_dynfield_register(&(struct rte_mbuf_dynfield){.name = "evpipe_script_verdict", .size = 1, .align = 1});
    return script->drop_flag && script->verdict_field >= 0;
}

static void *create(const struct stage_setup *setup) {
    uint32_t lanes = *(const uint32_t *)setup->settings;
    struct script *script = allocate_lines(sizeof *script + lanes * sizeof(struct lane));
    if (!script) {
        fail("there is no memory for a plug-in");
        return NULL;
    }
    script->counters = setup->counters;
    for (; script->lane_count < lanes; script->lane_count++) {
        struct lane *lane = &script->lanes[script->lane_count];
        lane->script = script;
        pthread_mutex_init(&lane->lock, NULL);
        sem_init(&lane->wake, 0, 0);
    }
    rte_mempool_mem_iter(packet_pool, cover_chunk, script);
    if (script->pool_end - script->pool_start > UINT32_MAX)
        fail("TypeScript can see only packet buffers that lie within 4Gi: lower hugepages.size");
    else if (!reserve_verdicts(script))
        fail("DPDK has no room in a packet for a verdict");
    else
        return script;
    destroy(script);
    return NULL;
}

static int control(void *state, uint32_t request, void *data, size_t bytes __rte_unused) {
    struct script *script = state;
    if (request == LOCATE) {
        uint64_t *words = data;
        *words++ = script->pool_start;
        *words++ = script->pool_end - script->pool_start;
        for (uint32_t i = 0; i < script->lane_count; i++)
            *words++ = (uintptr_t)&script->lanes[i];
        return 0;
    }
    struct lane *lane = &script->lanes[*(uint32_t *)data];
    pthread_mutex_lock(&lane->lock);
    lane->closed = request == CLOSE_LANE;
    pthread_mutex_unlock(&lane->lock);
    sem_post(&lane->wake);
    return 0;
}

static void give(struct lane *lane, struct rte_mbuf **packets, uint16_t count, uint8_t priority) {
    pthread_mutex_lock(&lane->lock);
    uint32_t given = lane->given;
    for (uint16_t i = 0; i < count; i++) {
        lane->packets[(given + i) % LANE_PACKETS] = packets[i];
        lane->priorities[(given + i) % LANE_PACKETS] = priority;
    }
    lane->given = given + count;
    pthread_mutex_unlock(&lane->lock);
}

static bool process(void *state, const struct stage_burst *burst) {
    struct script *script = state;
    for (uint16_t first = 0, end; first < burst->count; first = end) {
        uint32_t shard = stage_shard(burst, burst->packets[first]);
        end = script->lane_count == 1 ? burst->count : first + 1;
        while (end < burst->count && stage_shard(burst, burst->packets[end]) == shard)
            end++;
        give(&script->lanes[shard % script->lane_count], burst->packets + first, end - first, burst->priority);
    }
    memset(burst->verdicts, VERDICT_HANDED_OVER, burst->count);
    return true;
}

static void wake(void *state) {
    struct script *script = state;
    for (struct lane *lane = script->lanes; lane < script->lanes + script->lane_count; lane++) {
        uint32_t waiting = lane->given - lane->done;
        if (!waiting || !lane->asleep)
            continue;
        /* One more turn doubles the packets that share the cost of a switch of threads. */
        lane->waking_put_off = waiting >= PACKETS_OF_A_FLOOD && !lane->waking_put_off;
        if (!lane->waking_put_off && atomic_exchange(&lane->asleep, false))
            sem_post(&lane->wake);
    }
}

static void give_up_packets(struct lane *lane) {
    pthread_mutex_lock(&lane->lock);
    for (; lane->closed && lane->done != lane->given; lane->done++)
        lane->verdicts[lane->done % LANE_PACKETS] = DROP_HUNG + 1;
    pthread_mutex_unlock(&lane->lock);
}

static uint16_t take_from(struct lane *lane, struct rte_mbuf **packets, uint16_t most, uint8_t *priority) {
    if (unlikely(lane->closed))
        give_up_packets(lane);
    uint32_t first = lane->returned, ready = RTE_MIN(lane->done - first, (uint32_t)most), count = 0;
    if (!ready)
        return 0;
    uint8_t shared = *priority = lane->priorities[first % LANE_PACKETS];
    for (uint32_t at; count < ready && lane->priorities[at = (first + count) % LANE_PACKETS] == shared; count++) {
        packets[count] = lane->packets[at];
        if (lane->verdicts[at]) {
            packets[count]->ol_flags |= lane->script->drop_flag;
            *RTE_MBUF_DYNFIELD(packets[count], lane->script->verdict_field, uint8_t *) = lane->verdicts[at];
        }
    }
    lane->returned = first + count;
    return (uint16_t)count;
}

static uint16_t take_back(void *state, struct rte_mbuf **packets, uint16_t most, uint8_t *priority) {
    struct script *script = state;
    uint16_t count = 0;
    for (uint32_t tried = 0; !count && tried < script->lane_count; tried++)
        count = take_from(&script->lanes[script->next_lane++ % script->lane_count], packets, most, priority);
    return count;
}

static bool complete(void *state, const struct stage_burst *burst) {
    const struct script *script = state;
    bool dropped = false;
    for (uint16_t i = 0; i < burst->count; i++) {
        if (burst->packets[i]->ol_flags & script->drop_flag) {
            burst->packets[i]->ol_flags &= ~script->drop_flag;
            uint8_t verdict = *RTE_MBUF_DYNFIELD(burst->packets[i], script->verdict_field, uint8_t *);
            counter_add(&burst->worker.counters[verdict - 1], 1);
            burst->verdicts[i] = VERDICT_COUNTED_DROP;
            dropped = true;
        }
    }
    return dropped;
}

STAGE_KIND(script) = {
    .create = create,
    .destroy = destroy,
    .process = process,
    .wake = wake,
    .take_back = take_back,
    .complete = complete,
    .control = control,
};
