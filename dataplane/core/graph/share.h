/* Weighted fair queueing of CPU time among ingress entries, within strict priorities. */
#pragma once

#include "../base/counter.h"
#include <rte_common.h>
#include <stdbool.h>

/* The most credit that an entry can build up: while it has no packets, and while other entries overtake it. */
#define MAX_SAVED_CYCLES 20e6
#define MAX_OWED_CYCLES 200e6

struct share {
    uint32_t priority, weight;
    /* Above 0 while the entry has packets that want their share. */
    _Atomic uint32_t waiting;
    /* How far the entry is ahead of its fair share, in cycles per unit of weight. */
    double lead;
};

/* At the same priority, `other` may be ahead by `slack_cycles` before `one` goes first. */
static inline bool share_goes_before(const struct share *one, const struct share *other, double slack_cycles) {
    if (one->priority != other->priority)
        return one->priority < other->priority;
    return (other->lead - one->lead) * other->weight > slack_cycles;
}

/* Leads are relative to the entry that was served last, which keeps the numbers bounded. */
static inline void share_charge(struct share *const *all, uint32_t count, struct share *served, uint64_t cycles) {
    double origin = served->lead;
    for (uint32_t i = 0; origin > 0 && i < count; i++) {
        struct share *peer = all[i];
        if (peer->priority != served->priority)
            continue;
        double max_lag = (LOAD_RELAXED(peer->waiting) ? MAX_OWED_CYCLES : MAX_SAVED_CYCLES) / peer->weight;
        peer->lead = RTE_MAX(peer->lead - origin, -max_lag);
    }
    served->lead += (double)cycles / served->weight;
}
