/* Copies packets aside for `evpipe capture`. */
#pragma once

#include "../api/evpipe.h"
#include "../packet/packet.h"
#include <stdatomic.h>

/* Any number of workers may call it at once. None ever waits: a copy that finds no room is counted as missed. */
void sniffer_copy(struct evpipe_sniffer *, struct rte_mbuf *const *packets, uint16_t count);

/* With no sniffer in its place, a burst costs one load. */
static inline void sniffer_offer(_Atomic(struct evpipe_sniffer *) const *place, struct rte_mbuf *const *packets,
                                 uint16_t count) {
    struct evpipe_sniffer *sniffer = atomic_load_explicit(place, memory_order_acquire);
    if (unlikely(sniffer))
        sniffer_copy(sniffer, packets, count);
}
