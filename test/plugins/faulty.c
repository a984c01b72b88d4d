/* Has two faults for the sanitizers to find: workers share a counter with no lock, and it lies past its allocation. */
#include "evpipe_stage.h"
#include <stdlib.h>

static void *start(const struct evpipe_setup *setup) {
    return calloc(1, setup->workers);
}

static void process(void *state, const struct evpipe_burst *burst) {
    *(uint64_t *)state += burst->count;
}

EVPIPE_STAGE(.start = start, .process = process);
