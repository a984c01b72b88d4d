#pragma once

#include "graph.h"
#include "sniffer.h"

/*
 * Counts and captures the packets that enter a stage. The thread that runs the stage calls this with its own counters.
 */
static inline void slot_record_input(const struct stage_slot *slot, counter *counters, struct rte_mbuf *const *packets,
                                     uint16_t count) {
    counter_add(&counters[slot->settings.counters + EVPIPE_SLOT_COUNTER_PACKETS], count);
    counter_add(&counters[slot->settings.counters + EVPIPE_SLOT_COUNTER_BYTES], packets_bytes(packets, count));
    sniffer_offer(&slot->sniffer, packets, count);
}
