/* Copies packets for `evpipe capture`. */
#pragma once

#include "../api/evpipe.h"
#include "../packet/packet.h"
#include <stdatomic.h>

/* Any number of workers may call this at once, and it never blocks. A packet that does not fit is counted as missed. */
void sniffer_copy(struct evpipe_sniffer *, struct rte_mbuf *const *packets, uint16_t count);

/* Costs one load for each burst if no sniffer is attached. */
static inline void sniffer_offer(_Atomic(struct evpipe_sniffer *) const *attached, struct rte_mbuf *const *packets,
                                 uint16_t count) {
    struct evpipe_sniffer *sniffer = atomic_load_explicit(attached, memory_order_acquire);
    if (unlikely(sniffer))
        sniffer_copy(sniffer, packets, count);
}
