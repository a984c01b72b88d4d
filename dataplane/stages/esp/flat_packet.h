/* The OpenSSL driver cannot write to a chain, so a packet that is one, or has no room to grow, is worked on in a copy.
 */
#pragma once

#include "../../core/packet/packet.h"

/* An IPv6 header, and ESP's. */
#define FLAT_HEADROOM 56
/* Padding, ESP's trailer, and the authenticated data that rte_ipsec keeps behind that. */
#define FLAT_TAILROOM 40
/* A buffer's size has 16 bits. */
#define FLAT_MAX_BYTES 65280

struct spare_buffer {
    struct rte_mbuf mbuf;
    struct packet_origin origin;
    uint8_t bytes[FLAT_HEADROOM + FLAT_MAX_BYTES + FLAT_TAILROOM];
};

void spare_buffer_init(struct spare_buffer *);

/* The packet's first `bytes` in one buffer with that room around them: its own if that will do, or else `spare`. */
struct rte_mbuf *packet_flatten(struct rte_mbuf *packet, uint32_t bytes, struct rte_mbuf *spare);

/* Makes the packet hold what `flat` does. False if the pool has too few buffers, and the packet must be dropped. */
bool packet_unflatten(struct rte_mbuf *packet, const struct rte_mbuf *flat);
