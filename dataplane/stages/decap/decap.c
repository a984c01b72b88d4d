#include "../../core/packet/packet_edit.h"
#include "../../core/stage/stage.h"
#include "tunnels.h"
#include <stdlib.h>

static void *start(const struct evpipe_setup *setup) {
    return stage_allocate_state(setup, sizeof(struct decap_settings), sizeof(struct decap_settings));
}

/* GRO may also merge the tunnel's outer datagrams. Each keeps its own headers, so there is no single inner packet. */
static bool holds_many_datagrams(const struct rte_mbuf *packet, const struct inner_packet *inner) {
    return packet->ol_flags & PACKET_GSO_BIT && packet_metadata(packet)->offload.csum_start < inner->start;
}

/* What follows the inner packet, such as Ethernet's padding, belongs to the outer frame. */
static void trim_to(struct rte_mbuf *packet, uint32_t end) {
    if (packet->ol_flags & PACKET_CAPTURED_BIT)
        packet_metadata(packet)->uncaptured_bytes = end - RTE_MIN(end, packet->pkt_len);
    if (likely(end >= packet->pkt_len))
        return;
    struct rte_mbuf *last = packet;
    packet->pkt_len = end;
    for (packet->nb_segs = 1; end > last->data_len; last = last->next, packet->nb_segs++)
        end -= last->data_len;
    last->data_len = (uint16_t)end;
    rte_pktmbuf_free(last->next);
    last->next = NULL;
}

static void strip_outer(struct rte_mbuf *packet, const struct inner_packet *inner) {
    uint32_t start = inner->start;
    if (inner->type != RTE_ETHER_TYPE_TEB) {
        uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *);
        start -= RTE_ETHER_HDR_LEN;
        memcpy(frame + start, frame, 2 * RTE_ETHER_ADDR_LEN);
        write16(frame + inner->start - RTE_ETHER_TYPE_LEN, inner->type);
    }
    trim_to(packet, inner->end);
    packet_strip(packet, (uint16_t)start);
}

static void process(void *state, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++) {
        struct rte_mbuf *packet = burst->packets[i];
        struct inner_packet inner;
        enum decap_result found = tunnels_find_inner(state, packet, &inner);
        if (found < DECAP_RESULT_OTHER && holds_many_datagrams(packet, &inner))
            found = DECAP_RESULT_UNSUPPORTED;
        if (found < DECAP_RESULT_OTHER)
            strip_outer(packet, &inner);
        evpipe_count(burst, found, 1);
    }
}

STAGE_KIND(decap) = {.contract = {.start = start, .process = process, .stop = free}};
