/* Gathers a worker's packets for one Pipeline's egress, so that the interface is taken once for many. */
#pragma once

#include "graph.h"

struct outbox {
    struct thread *thread;
    const struct pipeline *pipeline;
    uint16_t count;
    struct rte_mbuf *packets[MAX_BURST];
};

void outbox_add(struct outbox *, const struct pipeline *, struct rte_mbuf **packets, uint16_t count);

/* Must come before the packets' events are released, or another worker could send a flow's later packets first. */
void outbox_transmit(struct outbox *);
