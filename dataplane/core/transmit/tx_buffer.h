/* Buffers a worker's packets for each egress, so that one Tx burst serves many packets. */
#pragma once

#include "../graph/graph.h"

/* The buffers hold the packets of one receiver at a time. Flush them before changing `receiver`. */
struct tx_buffers {
    const struct receiver *receiver;
    /* The transmitting worker's counters in the receiver's graph. */
    counter *counters;
    /* Counts the mbufs of the packets that have left. The worker takes this count, and resets it. */
    uint32_t finished_buffers;
    /* Has a bit for each buffer that holds packets. */
    uint64_t filled;
    struct tx_buffer {
        uint16_t count;
        struct rte_mbuf *packets[MAX_BURST];
    } by_egress[MAX_EGRESS];
};

void tx_buffers_add(struct tx_buffers *, const struct egress *, struct rte_mbuf **packets, uint16_t count);

/*
 * Call this before releasing the packets' events. Otherwise another worker could transmit a flow's later packets first.
 */
void tx_buffers_flush(struct tx_buffers *);
