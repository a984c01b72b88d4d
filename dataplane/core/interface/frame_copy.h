/* Copies received frames into mbufs. */
#pragma once

#include "../packet/packet.h"
#include "frame.h"
#include <string.h>

/* Returns an mbuf, or a chain if the frame needs more than one. Returns NULL if the pool has too few mbufs. */
static inline struct rte_mbuf *frame_to_mbuf(const struct frame *frame) {
    struct rte_mbuf *packet = rte_pktmbuf_alloc(packet_pool);
    if (unlikely(!packet))
        return NULL;
    if (frame->head_bytes > 0)
        memcpy(rte_pktmbuf_mtod(packet, void *), frame->head, sizeof frame->head);
    packet->data_len = frame->head_bytes;
    packet->pkt_len = frame->head_bytes + frame->body_bytes;

    struct rte_mbuf *last = packet;
    for (uint32_t copied = 0;;) {
        uint32_t bytes = RTE_MIN(frame->body_bytes - copied, (uint32_t)rte_pktmbuf_tailroom(last));
        memcpy(rte_pktmbuf_mtod_offset(last, void *, last->data_len), frame->body + copied, bytes);
        last->data_len += bytes;
        copied += bytes;
        if (likely(copied == frame->body_bytes))
            break;
        last = last->next = rte_pktmbuf_alloc(packet_pool);
        if (!last) {
            rte_pktmbuf_free(packet);
            return NULL;
        }
        packet->nb_segs++;
    }

    packet->ol_flags |= PACKET_CAPTURED_BIT;
    packet_metadata(packet)->captured_at_ns = frame->captured_at_ns;
    packet_metadata(packet)->uncaptured_bytes = frame->uncaptured_bytes;
    return packet;
}

/* As frame_to_mbuf(), for a frame with no capture timestamp. */
static inline struct rte_mbuf *bytes_to_mbuf(const uint8_t *bytes, uint32_t length) {
    struct rte_mbuf *packet = frame_to_mbuf(&(struct frame){.body = bytes, .body_bytes = length});
    if (packet)
        packet->ol_flags &= ~PACKET_CAPTURED_BIT;
    return packet;
}
