/* An idle thread first spins. It then takes short sleeps while packets are in flight, and long ones when none are. */
#pragma once

#include "../graph/wake.h"

struct idle_state {
    struct thread *thread;
    /* When the thread became idle, or 0 while it has work. */
    uint64_t since_ns;
    bool woken_by_interface;
};

/* Call this after each iteration of the thread's loop. */
void idle_after_turn(struct idle_state *, bool had_work);
