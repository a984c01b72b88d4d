/* Measures what a Pipeline's packets cost on one receiver. All costs are in cycles for each mbuf. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct cycles_per_buffer {
    /* `total` includes transmitting. Only the part in `stages` is sure to run in parallel on several workers. */
    uint64_t total, stages;
};

struct cost {
    /* The median of the recent samples, so that one preemption of a worker does not change the estimate. */
    struct cycles_per_buffer estimate, recent[3];
    unsigned oldest;
    bool is_measured;
    /* The sample that is being taken. `buffers` may be negative while a stage has made more packets than have left. */
    int64_t buffers;
    uint64_t cycles, stage_cycles;
};

/* Forgets what was measured, and starts again from the planner's estimate. */
void cost_reset(struct cost *, uint64_t planned_cycles);

/* Records finished work. A sample ends once it has `sample_cycles`. */
void cost_record(struct cost *, int64_t buffers, uint64_t cycles, uint64_t stage_cycles, uint64_t sample_cycles);

/*
 * Returns how many mbufs take about `cycles`, from 1 to `max`. Until the first sample has ended, the result starts at 1
 * and doubles, because the planner cannot know what a plug-in costs.
 */
uint32_t cost_buffers_within(const struct cost *, uint64_t cycles, uint32_t max);
