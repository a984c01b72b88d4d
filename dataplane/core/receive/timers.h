/*
 * The stages' timers. A shard's timer starts at a receiver, as a packet does, and takes the same path: through the
 * scheduler, or straight to the stage. So it has the same exclusion, and the packets that it emits keep their order.
 * DPDK's timer adapter would need a core of its own.
 */
#pragma once

#include "intake.h"

#define NEVER_DUE UINT64_MAX

struct timer {
    const struct stage_slot *slot;
    uint32_t shard;
    /* The stage must give up the packets that it holds. */
    bool is_flush;
};

/*
 * Returns the receiver's next timer that is due, or one with no slot. If the receiver is scheduled, the caller must
 * enqueue the timer, and otherwise run it before the next call.
 */
struct timer timers_take_due(struct intake *, struct receiver *, uint64_t now);

/* Returns whether timers_take_due() has anything to do. */
static inline bool timers_need_attention(const struct receiver *receiver, uint64_t now) {
    return now >= receiver->timers.next_due ||
           LOAD_RELAXED(receiver->graph->flushes) != LOAD_RELAXED(receiver->timers.flushes_done);
}

/* Returns when the first of the worker's timers is due. */
uint64_t timers_next_due(const struct intake *);
