/* Tracks how busy a worker is, and decides when its packets should move to other workers. */
#pragma once

#include "../graph/threads.h"

struct load {
    /* The worker cannot keep up with its own Rx queues, and the scheduler can find it help. */
    bool needs_help;
    uint64_t period_began, period_ends;
    /* The thread's `busy_cycles` when the period began. */
    uint64_t busy_before;
    /* When the worker's bit in `threads.underused` may be cleared. */
    uint64_t underused_until;

    /* The next three fields cover the current period. */

    /* The cycles that this worker's packets took, on any worker. */
    uint64_t own_cycles;
    /* The cycles that the worker spent running packets to completion while more were waiting. */
    uint64_t behind_cycles;
    /* Packets had to wait for room in the scheduler. */
    bool was_blocked;
};

static inline bool load_period_has_ended(const struct load *load, uint64_t now) {
    return now >= load->period_ends;
}

/* With `must_compete`, a worker that is behind uses the scheduler even if no other worker has time to spare. */
void load_start_period(struct load *, const struct thread *, bool must_compete, uint64_t now);
