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

    /* How many periods in a row help has gained nothing. After a few, the worker does without it until `retry_at`. */
    unsigned fruitless_periods;
    uint64_t retry_at, retry_cycles;

    /* The remaining fields cover the current period. */

    /* The cycles that this worker's finished packets would have taken it alone. */
    uint64_t own_cycles;
    /* The most that one of its scheduled mbufs would have taken. */
    uint64_t max_cycles_per_buffer;
    /* The cycles that the worker spent running packets to completion while more were waiting. */
    uint64_t behind_cycles;
    /* Packets had to wait for room in the scheduler. */
    bool was_blocked;
};

static inline bool load_period_has_ended(const struct load *load, uint64_t now) {
    return now >= load->period_ends;
}

/* Counts mbufs that have come through the scheduler. */
static inline void load_count_work(struct load *load, uint64_t buffers, uint64_t cycles_each) {
    load->own_cycles += buffers * cycles_each;
    load->max_cycles_per_buffer = RTE_MAX(load->max_cycles_per_buffer, cycles_each);
}

/* With `must_compete`, a worker that is behind uses the scheduler even if no other worker has time to spare. */
void load_start_period(struct load *, const struct thread *, bool must_compete, uint64_t now);
