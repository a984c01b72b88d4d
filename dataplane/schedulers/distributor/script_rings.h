/* rte_distributor delivers only to workers, so each script thread gets a ring, which the distributor's thread fills. */
#pragma once

#include "../../core/scheduler/scheduler.h"

int script_rings_open(const struct scheduler_layout *);
void script_rings_close(void);
/* Moves the events for script threads to their rings, compacts the other events, and returns how many are left. */
unsigned script_rings_divert(struct rte_event *, unsigned count);
uint16_t script_rings_dequeue(uint8_t port, struct rte_event *, uint16_t max);
