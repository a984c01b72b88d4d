/* Runs packets through a hop's stages, and sends them on to later hops or to interfaces. */
#pragma once

#include "../receive/timers.h"
#include "context.h"

/* Runs at most MAX_BURST packets through this hop and all later ones, up to the Tx buffers. */
void hop_run_to_completion(struct worker_context *, const struct hop *, struct rte_mbuf **packets, uint16_t count);

/*
 * Runs at most STAGE_BURST packets that came out of the scheduler. Leaves those that passed every stage at the front,
 * in their order, and returns their number.
 */
uint16_t hop_run_scheduled(struct worker_context *, const struct hop *, struct rte_mbuf **packets, uint16_t count);

/* If the packets are scheduled, they travel in new events, and the caller must release their old ones. */
void hop_send_along(struct worker_context *, const struct edge *, struct rte_mbuf **packets, uint16_t count);

void hop_run_timer(struct worker_context *, struct timer);
