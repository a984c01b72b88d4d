/* Stamps each packet with its position in its flow, using per-shard state with no lock. See traffic.ts. */
#include "evpipe_stage.h"
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#define FLOWS 256

static void *start(const struct evpipe_setup *setup) {
    return calloc(setup->shards * FLOWS, sizeof(uint32_t));
}

static void process(void *state, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++) {
        uint8_t *end = evpipe_bytes(burst->packets[i]) + evpipe_length(burst->packets[i]);
        volatile uint32_t *seen = (uint32_t *)state + evpipe_shard(burst, i) * FLOWS + end[-18];
        uint32_t before = *seen;
        if (before == 100)
            sched_yield();
        memcpy(end - 4, &before, 4);
        *seen = before + 1;
    }
}

EVPIPE_STAGE(.start = start, .process = process, .stop = free);
