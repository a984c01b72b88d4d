/* The distributor knows only workers, so its thread puts the events for stages' own threads in a ring for each. */
#pragma once

#include "../../core/scheduler/scheduler.h"

int lane_queues_open(struct evpipe_graph *);
void lane_queues_close(void);
/* Takes those events out, closes the gaps, and returns how many are left. */
unsigned lane_queues_divert(struct rte_event *, unsigned count);
uint16_t lane_queues_dequeue(uint8_t port, struct rte_event *, uint16_t max);
