/* How threads wait for each other, and wake those that sleep. */
#pragma once

#include "graph.h"

/* Called after anything that sleepers must see: packets accepted, a new phase, a Pipeline resumed. */
void graph_wake_sleepers(struct evpipe_graph *);

/* For a short wait on another thread. */
void pause_or_yield(void);
