/*
 * The OpenSSL driver cannot write to a chained mbuf. A packet that is chained, or has no room to grow, is therefore
 * processed in a bounce buffer. rte_pktmbuf_linearize() is no help, because it needs the packet to fit its first mbuf.
 */
#pragma once

#include "../../core/packet/packet.h"

/* Room for an IPv6 header and the ESP header. */
#define LINEAR_HEADROOM 56
/* Room for padding, ESP's trailer, and the authenticated data that rte_ipsec keeps behind that. */
#define LINEAR_TAILROOM 40
/* An mbuf's buf_len has 16 bits. */
#define LINEAR_MAX_BYTES 65280

struct bounce_buffer {
    struct rte_mbuf mbuf;
    struct packet_metadata origin;
    uint8_t bytes[LINEAR_HEADROOM + LINEAR_MAX_BYTES + LINEAR_TAILROOM];
};

void bounce_buffer_init(struct bounce_buffer *);

/* Returns one mbuf with the packet's first `bytes` and that room around them: the packet itself, or else `bounce`. */
struct rte_mbuf *packet_linearize(struct rte_mbuf *packet, uint32_t bytes, struct rte_mbuf *bounce);

/* Copies `linear` back into the packet. If the pool runs out, it returns false and the packet must be dropped. */
bool packet_write_back(struct rte_mbuf *packet, const struct rte_mbuf *linear);
