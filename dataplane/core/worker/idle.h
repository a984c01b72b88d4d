/* What a thread does with nothing to do: it spins, then naps while packets are inside, and sleeps once none are. */
#pragma once

#include "../graph/graph.h"

struct idleness {
    struct thread *thread;
    /* 0 while the thread has work. */
    uint64_t since_ns;
    bool woken_by_interface;
};

/* Called after each turn. */
void idle_after_turn(struct idleness *, bool had_work);

/* Called after anything that sleepers must see: packets accepted, a new phase, a Pipeline resumed. */
void idle_wake_sleepers(struct evpipe_graph *);

/* For a short wait on another thread. */
void idle_give_way(void);
