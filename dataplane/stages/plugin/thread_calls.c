/* What a script's thread calls, from lane.ts. Packets are touched under the lock, since a closed lane's are freed. */
#include "../../core/packet/packet_edit.h"
#include "../../core/stage/stage_calls.h"
#include "script.h"

#define EXPORTED __attribute__((visibility("default")))

static struct descriptor describe(const struct script *script, const struct rte_mbuf *packet) {
    struct evpipe_headers found = stage_headers(packet);
    uintptr_t start = rte_pktmbuf_mtod(packet, uintptr_t) - script->pool_start;
    /* A driver may lend a buffer of its own, which the thread cannot see. */
    bool is_seen = start < script->pool_end - script->pool_start;
    return (struct descriptor){
        .start = (uint32_t)start,
        .length = is_seen ? packet->data_len : 0,
        .frame_length = packet->pkt_len,
        .ip_version = found.ip_version,
        .protocol = found.protocol,
        .is_fragment = found.is_fragment,
        .network = found.network,
        .transport = found.transport,
        .headroom = is_seen ? packet->data_off : 0,
    };
}

/* Takes events from the scheduler, and describes up to LANE_BURST packets. Returns how many, or -1 once closed. */
EXPORTED int evpipe_lane_take(struct script_lane *own, struct descriptor *descriptors) {
    struct lane *lane = &own->lane;
    pthread_mutex_lock(&lane->lock);
    int count = lane_hold(lane) ? (int)lane->held_count : -1;
    for (int i = 0; i < count; i++)
        descriptors[i] = describe(own->script, lane->held[i]);
    pthread_mutex_unlock(&lane->lock);
    return count;
}

/* Finds the start and the length of a later buffer of a packet that was taken, unless it has no more. */
EXPORTED bool evpipe_lane_find_buffer(struct script_lane *own, uint32_t index, uint32_t buffer, uint32_t *place) {
    struct lane *lane = &own->lane;
    pthread_mutex_lock(&lane->lock);
    const struct rte_mbuf *part = lane->closed ? NULL : lane->held[index];
    for (; part && buffer; buffer--)
        part = part->next;
    uintptr_t start = part ? rte_pktmbuf_mtod(part, uintptr_t) : 0;
    bool found = start >= own->script->pool_start && start < own->script->pool_end;
    if (found) {
        place[0] = (uint32_t)(start - own->script->pool_start);
        place[1] = part->data_len;
    }
    pthread_mutex_unlock(&lane->lock);
    return found;
}

static void move_start(struct rte_mbuf *packet, int16_t growth) {
    if (growth < 0)
        packet_strip(packet, (uint16_t)-growth);
    else if (growth > 0)
        packet_prepend(packet, (uint16_t)growth);
}

/* For one packet that was taken, and that has since grown by so many bytes at its front. */
EXPORTED void evpipe_lane_describe_again(struct script_lane *own, uint32_t index, int16_t growth,
                                         struct descriptor *descriptors) {
    pthread_mutex_lock(&own->lane.lock);
    if (!own->lane.closed) {
        move_start(own->lane.held[index], growth);
        descriptors[index] = describe(own->script, own->lane.held[index]);
    }
    pthread_mutex_unlock(&own->lane.lock);
}

/*
 * Gives back the packets that were taken, and adds `amounts` to the counters. Unless it is NULL, `growths` says by how
 * many bytes each has grown at its front.
 */
EXPORTED void evpipe_lane_finish(struct script_lane *own, const uint8_t *verdicts, const int16_t *growths,
                                 const double *amounts, uint32_t counters) {
    for (uint32_t i = 0; i < counters; i++)
        if (amounts[i] > 0)
            own->script->counters[i] += (uint64_t)RTE_MIN(amounts[i], 0x1p53);
    pthread_mutex_lock(&own->lane.lock);
    if (!own->lane.closed) {
        for (uint32_t i = 0; growths && i < own->lane.held_count; i++)
            move_start(own->lane.held[i], growths[i]);
        lane_finish(&own->lane, verdicts);
    }
    pthread_mutex_unlock(&own->lane.lock);
}
