#include "cost.h"
#include <rte_common.h>

void cost_reset(struct cost *cost, uint64_t planned_cycles) {
    *cost = (struct cost){.estimate = {planned_cycles, planned_cycles}};
}

static uint64_t median(uint64_t a, uint64_t b, uint64_t c) {
    uint64_t low = RTE_MIN(a, b), high = RTE_MAX(a, b);
    return c < low ? low : c > high ? high : c;
}

void cost_record(struct cost *cost, int64_t buffers, uint64_t cycles, uint64_t stage_cycles, uint64_t sample_cycles) {
    cost->buffers += buffers;
    cost->cycles += cycles;
    cost->stage_cycles += stage_cycles;
    if (cost->cycles < sample_cycles || cost->buffers <= 0)
        return;
    struct cycles_per_buffer *recent = cost->recent;
    struct cycles_per_buffer sample = {cost->cycles / (uint64_t)cost->buffers,
                                       cost->stage_cycles / (uint64_t)cost->buffers};
    if (!cost->is_measured)
        recent[0] = recent[1] = recent[2] = sample;
    recent[cost->oldest] = sample;
    cost->oldest = (cost->oldest + 1) % RTE_DIM(cost->recent);
    cost->estimate.total = median(recent[0].total, recent[1].total, recent[2].total);
    cost->estimate.stages = median(recent[0].stages, recent[1].stages, recent[2].stages);
    cost->is_measured = true;
    cost->buffers = 0;
    cost->cycles = cost->stage_cycles = 0;
}

uint32_t cost_buffers_within(const struct cost *cost, uint64_t cycles, uint32_t max) {
    if (!cost->is_measured && cost->buffers < max)
        max = cost->buffers > 0 ? (uint32_t)cost->buffers + 1 : 1;
    if (cost->estimate.total * max <= cycles)
        return max;
    return cost->estimate.total >= cycles ? 1 : (uint32_t)(cycles / cost->estimate.total);
}
