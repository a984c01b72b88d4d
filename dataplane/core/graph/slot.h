#pragma once

#include "graph.h"
#include "sniffer.h"

/* Before a stage sees packets, on whichever thread runs it. `counters` are that thread's. */
static inline void slot_note_arrival(const struct stage_slot *slot, counter *counters, struct rte_mbuf *const *packets,
                                     uint16_t count) {
    counter_add(&counters[slot->settings.counters + EVPIPE_SLOT_COUNTER_PACKETS], count);
    counter_add(&counters[slot->settings.counters + EVPIPE_SLOT_COUNTER_BYTES], packets_bytes(packets, count));
    sniffer_offer(&slot->sniffer, packets, count);
}
