/* An idle thread first spins. It then takes short sleeps while the scheduler has packets, and long ones otherwise. */
#pragma once

#include "../receive/intake.h"

struct idle_state {
    struct thread *thread;
    /* NULL for the scheduler's thread. */
    const struct intake *intake;
    /* The scheduler's thread sets this while workers still have to give events back to it. */
    bool has_events;
    /* When the thread became idle, or 0 while it has work. */
    uint64_t since_ns;
    bool woken_by_interface;
};

/* Call this after each turn of the thread's loop. Afterwards the thread may use nothing that it read during the turn.
 */
void idle_after_turn(struct idle_state *, bool had_work);
