/* A generator's flows: their addresses and ports, and the choice of which flow sends next. */
#pragma once

#include "abi.h"
#include <rte_byteorder.h>

/* The client is the source. With IPv6, `client` and `server` are the last 32 bits of the addresses. */
struct endpoints {
    rte_be32_t client, server;
    rte_be16_t client_port;
};

struct flows {
    struct generator_settings settings;
    uint8_t first_client[16], first_server[16];
    uint32_t address_bytes;
    /*
     * The running total of the flows' probabilities, out of UINT32_MAX. It is NULL if they send in round-robin order.
     */
    uint32_t *cumulative_weights;
    uint32_t next_flow;
    uint64_t random_count;
};

/* Returns false if there is no memory. */
bool flows_init(struct flows *, const struct generator_settings *, const uint32_t *cumulative_weights);
void flows_free(struct flows *);

/* Returns endpoints that no other flow has. A flow gets new ones in each `round`, until the ranges are used up. */
struct endpoints flows_endpoints(const struct flows *, uint32_t flow, uint64_t round);

/*
 * Returns the next pseudo-random number for the seed. rte_rand() would not be reproducible: its state is per thread,
 * and any worker may poll the generator.
 */
uint32_t flows_random(struct flows *);
uint32_t flows_pick_weighted(struct flows *, uint32_t count);

/* Chooses which of the first `count` flows sends next. */
static inline uint32_t flows_pick(struct flows *flows, uint32_t count) {
    if (flows->cumulative_weights)
        return flows_pick_weighted(flows, count);
    uint32_t flow = flows->next_flow < count ? flows->next_flow : 0;
    flows->next_flow = flow + 1;
    return flow;
}
