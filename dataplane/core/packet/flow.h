/* Tells flows apart. A packet carries an id for each flow key, from its way in or from the stage that changed its flow.
 */
#pragma once

#include "../api/evpipe.h"
#include "packet.h"

/* `keys` has a bit for each enum evpipe_flow_key that is wanted. */
void flow_identify(struct rte_mbuf **packets, uint16_t count, unsigned keys, bool trust_nic_hash);

/* Parses the packet as it is now. The id is the same on every node, whatever its NIC and its number of workers. */
uint16_t flow_id_of(const struct rte_mbuf *, enum evpipe_flow_key);

typedef uint16_t __attribute__((may_alias)) flow_id;

/* The ids take the place of the NIC's hash, in the cache line that every stage reads anyway. */
static inline flow_id *flow_ids(struct rte_mbuf *packet) {
    _Static_assert(sizeof packet->hash >= EVPIPE_FLOW_KEY_FIXED * sizeof(flow_id), "every key but fixed needs an id");
    return (flow_id *)&packet->hash;
}
