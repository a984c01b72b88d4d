/* What a thread does with nothing to do: it spins, then naps while packets are inside, and sleeps once none are. */
#pragma once

#include "../graph/wake.h"

struct idleness {
    struct thread *thread;
    /* 0 while the thread has work. */
    uint64_t since_ns;
    bool woken_by_interface;
};

/* Called after each turn. */
void idle_after_turn(struct idleness *, bool had_work);
