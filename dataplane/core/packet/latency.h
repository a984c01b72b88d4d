/* Times a few packets from being read to being handed to an interface. */
#pragma once

#include "../api/evpipe.h"
#include "../base/counter.h"
#include "packet.h"
#include <rte_cycles.h>

#define LATENCY_SAMPLES_A_SECOND 20000

struct latency_sampler {
    uint64_t due;
    uint16_t turn;
};

/* Marks one of the packets, if it is time. The place varies, since a burst's first leave sooner than its last. */
static inline void latency_start(struct latency_sampler *sampler, struct rte_mbuf **packets, uint16_t count) {
    uint64_t now = rte_get_timer_cycles();
    if (now < sampler->due || !count)
        return;
    sampler->due = now + rte_get_timer_hz() / LATENCY_SAMPLES_A_SECOND;
    struct rte_mbuf *packet = packets[sampler->turn++ % count];
    packet->ol_flags |= PACKET_TIMED_BIT;
    packet_origin(packet)->read_at_cycles = now;
}

/* `histogram` is a Pipeline's counters from EVPIPE_PIPELINE_COUNTER_LATENCY_NS on. */
static inline void latency_end(struct rte_mbuf *packet, counter *histogram) {
    packet->ol_flags &= ~PACKET_TIMED_BIT;
    /* Two CPUs' clocks may differ by a little. */
    int64_t cycles = RTE_MAX((int64_t)(rte_get_timer_cycles() - packet_origin(packet)->read_at_cycles), INT64_C(0));
    uint64_t ns = (uint64_t)((double)cycles * 1e9 / (double)rte_get_timer_hz());
    counter_add(histogram, ns);
    counter_add(&histogram[1 + RTE_MIN(rte_log2_u64((ns + 999) / 1000), LATENCY_BUCKETS - 1u)], 1);
}
