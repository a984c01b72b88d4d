/* Lets threads wait for each other, and wakes sleeping threads. */
#pragma once

#include "graph.h"

/* Call this after any change that sleeping threads must see: accepted packets, a new phase or a resumed Pipeline. */
void graph_wake_sleepers(struct evpipe_graph *);

/* One step of a short busy-wait. Yields the CPU if there are fewer CPUs than threads. */
void pause_or_yield(void);
