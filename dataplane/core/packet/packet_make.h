/* Makes packets for stages. Both functions return NULL if the pool has too few mbufs. */
#pragma once

#include "packet.h"

/* Returns a frame of uninitialised bytes, in a chain if it needs more than one mbuf. Also fails for 0 bytes, or over
 * 65,535. */
struct rte_mbuf *packet_allocate(uint32_t bytes);

/* A copy that is cut short still records the original length, as a capture does. */
struct rte_mbuf *packet_copy(const struct rte_mbuf *, uint32_t max_bytes);
