/* What a script's thread calls, from lane.ts. */
#include "../../native/clock.h"
#include "script.h"

#define EXPORTED __attribute__((visibility("default")))
/* A thread with no packets still turns its event loop, and shows that it is alive. */
#define LONGEST_WAIT_NS 50000000

static void wait_for_packets(struct lane *lane) {
    uint64_t until = monotonic_ns() + LONGEST_WAIT_NS;
    /* The flag is set before the look, so whoever gives packets after the look sees the flag. */
    lane->asleep = true;
    if (lane->given == lane->done)
        sem_clockwait(&lane->wake, CLOCK_MONOTONIC,
                      &(struct timespec){(time_t)(until / 1000000000), (long)(until % 1000000000)});
    lane->asleep = false;
}

/* Waits a while for packets, describes the first of them, and returns how many. Returns -1 once the lane is closed. */
EXPORTED int evpipe_lane_take(struct lane *lane, struct descriptor *descriptors, uint32_t most) {
    if (lane->given == lane->done)
        wait_for_packets(lane);
    /* Under the lock, since the packets of a closed lane may be freed at any time. */
    pthread_mutex_lock(&lane->lock);
    uint32_t first = lane->done;
    int count = lane->closed ? -1 : (int)RTE_MIN(lane->given - first, most);
    uintptr_t pool = lane->script->pool_start, pool_bytes = lane->script->pool_end - pool;
    for (int i = 0; i < count; i++) {
        const struct rte_mbuf *packet = lane->packets[(first + (uint32_t)i) % LANE_PACKETS];
        struct evpipe_headers found = plugin_headers(packet);
        uintptr_t start = rte_pktmbuf_mtod(packet, uintptr_t) - pool;
        descriptors[i] = (struct descriptor){
            .start = (uint32_t)start,
            /* A driver may lend a buffer of its own, which the thread cannot see. */
            .length = start < pool_bytes ? packet->data_len : 0,
            .frame_length = packet->pkt_len,
            .ip_version = found.ip_version,
            .protocol = found.protocol,
            .is_fragment = found.is_fragment,
            .network = found.network,
            .transport = found.transport,
        };
    }
    pthread_mutex_unlock(&lane->lock);
    return count;
}

/* Finds the start and the length of a later buffer of a packet that was taken, unless it has no more. */
EXPORTED bool evpipe_lane_find_buffer(struct lane *lane, uint32_t index, uint32_t buffer, uint32_t *place) {
    pthread_mutex_lock(&lane->lock);
    const struct rte_mbuf *part = lane->closed ? NULL : lane->packets[(lane->done + index) % LANE_PACKETS];
    for (; part && buffer; buffer--)
        part = part->next;
    uintptr_t start = part ? rte_pktmbuf_mtod(part, uintptr_t) : 0;
    bool found = start >= lane->script->pool_start && start < lane->script->pool_end;
    if (found) {
        place[0] = (uint32_t)(start - lane->script->pool_start);
        place[1] = part->data_len;
    }
    pthread_mutex_unlock(&lane->lock);
    return found;
}

/* Gives back the packets that were taken. `amounts` are added to the counters from `first_counter` on. */
EXPORTED void evpipe_lane_finish(struct lane *lane, const uint8_t *verdicts, uint32_t count, const double *amounts,
                                 uint32_t first_counter, uint32_t counters) {
    for (uint32_t i = 0; i < counters; i++)
        if (amounts[i] > 0)
            lane->script->counters[first_counter + i] += (uint64_t)RTE_MIN(amounts[i], 0x1p53);
    pthread_mutex_lock(&lane->lock);
    if (!lane->closed) {
        uint32_t first = lane->done;
        for (uint32_t i = 0; i < count; i++)
            lane->verdicts[(first + i) % LANE_PACKETS] = verdicts[i];
        lane->done = first + count;
    }
    pthread_mutex_unlock(&lane->lock);
}
