/* The one shape of what makes a generator's packets. */
#pragma once

#include "flows.h"
#include <rte_mbuf.h>

/* The first member of each transport's own struct, which is one allocation. */
struct transport {
    /*
     * Fills empty packets, whose serial numbers count up from `serial`, and returns how many it filled. `previous`
     * gets, for each, the serial number of the packet before it in its flow, or 0.
     */
    uint16_t (*write)(struct transport *, struct flows *, struct rte_mbuf **packets, uint16_t count, uint64_t serial,
                      uint64_t *previous);
    /* Where in its frames the mark is. */
    uint32_t mark_at;
    bool finished;
};

/* Each returns NULL if there is no memory. */
struct transport *udp_create(struct flows *, const uint16_t *sizes, uint32_t size_count);
struct transport *tcp_create(struct flows *, const uint8_t *request, uint32_t request_bytes, const uint8_t *reply,
                             uint32_t reply_bytes, uint32_t exchanges);
