/*
 * The OpenSSL driver cannot write to a chained mbuf, and ESP's trailer may straddle two mbufs. A packet that is
 * chained, or has no room to grow, is therefore processed in a bounce buffer. rte_pktmbuf_linearize() is no help,
 * because it needs the packet to fit its first mbuf.
 */
#pragma once

#include "../../core/packet/packet.h"

/* Room for an IPv6 header and the ESP header. */
#define LINEAR_HEADROOM 56
/* Room for the most padding, ESP's two trailing fields and the ICV. */
#define LINEAR_TAILROOM (3 + 2 + 16)
/* An mbuf's buf_len has 16 bits. */
#define LINEAR_MAX_BYTES 65280

struct bounce_buffer {
    struct rte_mbuf mbuf;
    struct packet_metadata origin;
    uint8_t bytes[LINEAR_HEADROOM + LINEAR_MAX_BYTES + LINEAR_TAILROOM];
};

void bounce_buffer_init(struct bounce_buffer *);

/* These are the slow paths of the two functions below. */
void bounce_buffer_fill(struct rte_mbuf *bounce, const struct rte_mbuf *packet, uint32_t bytes);
bool bounce_buffer_copy_back(const struct rte_mbuf *bounce, struct rte_mbuf *packet);

/* Returns one mbuf with the packet's first `bytes` and that room around them: the packet itself, or else `bounce`. */
static inline struct rte_mbuf *packet_linearize(struct rte_mbuf *packet, uint32_t bytes, struct rte_mbuf *bounce) {
    struct rte_mbuf *linear = packet;
    if (packet->ol_flags & PACKET_CAPTURED_BIT)
        packet_metadata(packet)->uncaptured_bytes = 0;
    if (unlikely(packet->nb_segs > 1 || packet->data_off < LINEAR_HEADROOM ||
                 packet->data_off + bytes + LINEAR_TAILROOM > packet->buf_len))
        bounce_buffer_fill(linear = bounce, packet, bytes);
    linear->pkt_len = linear->data_len = (uint16_t)bytes;
    return linear;
}

/* Copies `linear` back into the packet. If the pool runs out, it returns false and the packet must be dropped. */
static inline bool packet_write_back(struct rte_mbuf *packet, const struct rte_mbuf *linear) {
    return likely(linear == packet) || bounce_buffer_copy_back(linear, packet);
}
