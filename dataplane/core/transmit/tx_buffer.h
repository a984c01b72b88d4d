/* Buffers a worker's packets for each egress, so that one lock and one Tx burst serve many packets. */
#pragma once

#include "../graph/graph.h"

struct tx_buffers {
    struct thread *thread;
    /* Has a bit for each buffer that holds packets. */
    unsigned filled;
    /* Indexed by the egress's position in its Pipeline. */
    struct tx_buffer {
        const struct egress *egress;
        uint16_t count;
        struct rte_mbuf *packets[MAX_BURST];
    } by_egress[MAX_EGRESS];
};

void tx_buffers_add(struct tx_buffers *, const struct egress *, struct rte_mbuf **packets, uint16_t count);

/*
 * Call this before releasing the packets' events. Otherwise another worker could transmit a flow's later packets first.
 */
void tx_buffers_flush(struct tx_buffers *);
