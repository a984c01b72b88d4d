#include "../../core/stage/stage.h"
#include <rte_cycles.h>
#include <rte_random.h>
#include <stdlib.h>

struct settings {
    uint32_t cycles, jitter;
};

static void *start(const struct evpipe_setup *setup) {
    return stage_make_state(setup, sizeof(struct settings), sizeof(struct settings));
}

static void process(void *state, const struct evpipe_burst *burst) {
    uint32_t count = burst->count;
    const struct settings *settings = state;
    uint64_t cycles = (uint64_t)settings->cycles * count;
    for (uint32_t i = 0; settings->jitter && i < count; i++)
        cycles += rte_rand_max(settings->jitter + 1);
    for (uint64_t began = rte_rdtsc(); rte_rdtsc() - began < cycles;)
        ;
}

STAGE_KIND(work) = {.contract = {.start = start, .process = process, .stop = free}};
