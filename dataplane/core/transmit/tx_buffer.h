/* Gathers a worker's packets for each egress, so that an interface is taken once for many. */
#pragma once

#include "../graph/graph.h"

struct outbox {
    struct thread *thread;
    /* A bit for each tray that holds packets. */
    unsigned filled;
    /* By an egress's place in its Pipeline. */
    struct tray {
        const struct egress *egress;
        uint16_t count;
        struct rte_mbuf *packets[MAX_BURST];
    } trays[MAX_EGRESS];
};

void outbox_add(struct outbox *, const struct egress *, struct rte_mbuf **packets, uint16_t count);

/* Must come before the packets' events are released, or another worker could send a flow's later packets first. */
void outbox_transmit(struct outbox *);
