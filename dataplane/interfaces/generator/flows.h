/* A generator's flows: the addresses and ports of each, and whose turn it is. */
#pragma once

#include "abi.h"
#include <rte_byteorder.h>

/* Of an IPv6 address, these are the last 32 bits. The client is the source. */
struct endpoints {
    rte_be32_t client, server;
    rte_be16_t client_port;
};

struct flows {
    struct generator_settings settings;
    uint8_t first_client[16], first_server[16];
    uint32_t address_bytes;
    /* NULL if the flows take turns. */
    uint32_t *shares;
    uint32_t turn;
    uint64_t draws;
};

/* Returns false if there is no memory. */
bool flows_init(struct flows *, const struct generator_settings *, const uint32_t *shares);
void flows_free(struct flows *);

/* No two flows ever have the same endpoints. A flow has others in each round, until the ranges are used up. */
struct endpoints flows_endpoints(const struct flows *, uint32_t flow, uint64_t round);

/* The next number of the seed's own sequence. rte_rand() has one sequence for each thread, and intake moves around. */
uint32_t flows_draw(struct flows *);
uint32_t flows_pick_by_share(struct flows *, uint32_t among);

/* Which of the first `among` flows sends next. */
static inline uint32_t flows_pick(struct flows *flows, uint32_t among) {
    if (flows->shares)
        return flows_pick_by_share(flows, among);
    uint32_t flow = flows->turn < among ? flows->turn : 0;
    flows->turn = flow + 1;
    return flow;
}
