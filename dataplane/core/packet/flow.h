/*
 * Computes flow ids. A packet carries one id for each flow key. The ids are set on admission, and again after a stage
 * that changes the packet's flow.
 */
#pragma once

#include "../api/evpipe.h"
#include "packet.h"

/* Stores the ids in the packets. `keys` has a bit for each enum evpipe_flow_key that is needed. */
void flow_identify(struct rte_mbuf **packets, uint16_t count, unsigned keys);

/*
 * Sets the five-tuple ids from a NIC's symmetric hash. An id has the hash's own bits in `kept_bits`, so if those are
 * the bits that chose the Rx queue, each flow bucket arrives on one queue.
 */
void flow_identify_by_rss(struct rte_mbuf **packets, uint16_t count, uint16_t kept_bits);

/*
 * Computes an id from the packet's current headers. The id is the same on every node, whatever the node's NIC and
 * number of workers.
 */
uint16_t flow_id_of(struct rte_mbuf *, enum evpipe_flow_key);

typedef uint16_t __attribute__((may_alias)) flow_id;

/* The ids overwrite the mbuf's RSS hash, which is in the cache line that every stage reads anyway. */
static inline flow_id *flow_ids(struct rte_mbuf *packet) {
    _Static_assert(sizeof packet->hash >= EVPIPE_FLOW_KEY_FIXED * sizeof(flow_id), "every key but fixed needs an id");
    return (flow_id *)&packet->hash;
}
