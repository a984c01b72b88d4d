#include "../../native/stage.h"
#include <rte_cycles.h>
#include <rte_random.h>
#include <stdlib.h>

struct settings {
    uint32_t cycles, jitter;
};

static void *create(const struct stage_setup *setup) {
    return stage_copy_settings(setup, sizeof(struct settings));
}

static bool process(void *state, const struct stage_burst *burst) {
    uint16_t count = burst->count;
    const struct settings *settings = state;
    uint64_t cycles = (uint64_t)settings->cycles * count;
    for (uint16_t i = 0; settings->jitter && i < count; i++)
        cycles += rte_rand_max(settings->jitter + 1);
    for (uint64_t start = rte_rdtsc(); rte_rdtsc() - start < cycles;)
        ;
    return false;
}

STAGE_KIND(work) = {.create = create, .destroy = free, .process = process};
