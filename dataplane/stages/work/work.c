#include "../../core/stage/stage.h"
#include "abi.h"
#include <rte_cycles.h>
#include <rte_random.h>
#include <stdlib.h>

static void *start(const struct evpipe_setup *setup) {
    return stage_allocate_state(setup, sizeof(struct work_settings), sizeof(struct work_settings));
}

static void process(void *state, const struct evpipe_burst *burst) {
    uint32_t count = burst->count;
    const struct work_settings *settings = state;
    uint64_t cycles = (uint64_t)settings->cycles * count;
    for (uint32_t i = 0; settings->jitter && i < count; i++)
        cycles += rte_rand_max(settings->jitter + 1);
    for (uint64_t began = rte_rdtsc(); rte_rdtsc() - began < cycles;)
        ;
}

STAGE_KIND(work) = {
    .contract = {.start = start, .process = process, .stop = free},
    .keeps_headers = true,
};
