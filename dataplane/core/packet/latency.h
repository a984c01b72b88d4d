/* Measures the time from Rx to Tx for a sample of the packets. */
#pragma once

#include "../api/evpipe.h"
#include "../base/counter.h"
#include "packet.h"
#include <rte_cycles.h>

#define LATENCY_SAMPLES_PER_SECOND 20000

struct latency_sampler {
    uint64_t due;
    uint16_t position;
};

/*
 * Timestamps one of the packets if a sample is due. The position in the burst rotates, because a burst's first packets
 * leave sooner than its last.
 */
static inline void latency_start(struct latency_sampler *sampler, struct rte_mbuf **packets, uint16_t count,
                                 uint64_t now) {
    if (now < sampler->due || !count)
        return;
    sampler->due = now + rte_get_timer_hz() / LATENCY_SAMPLES_PER_SECOND;
    struct rte_mbuf *packet = packets[sampler->position++ % count];
    packet->ol_flags |= PACKET_TIMED_BIT;
    packet_metadata(packet)->read_at_cycles = now;
}

/* `histogram` points to a Pipeline's counter EVPIPE_PIPELINE_COUNTER_LATENCY_NS, which the buckets follow. */
static inline void latency_end(struct rte_mbuf *packet, counter *histogram) {
    packet->ol_flags &= ~PACKET_TIMED_BIT;
    /* The clocks of two CPUs may differ slightly, so the difference could be negative. */
    int64_t cycles = RTE_MAX((int64_t)(rte_get_timer_cycles() - packet_metadata(packet)->read_at_cycles), INT64_C(0));
    uint64_t ns = (uint64_t)((double)cycles * 1e9 / (double)rte_get_timer_hz());
    counter_add(histogram, ns);
    counter_add(&histogram[1 + RTE_MIN(rte_log2_u64((ns + 999) / 1000), LATENCY_BUCKETS - 1u)], 1);
}
