/* Spends 0.4 ms on each packet, which the planner cannot know. */
#include "evpipe_stage.h"
#include <time.h>

#define NS_PER_PACKET 400000

static uint64_t now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static void process(void *state, const struct evpipe_burst *burst) {
    (void)state;
    for (uint64_t until = now_ns() + (uint64_t)NS_PER_PACKET * burst->count; now_ns() < until;)
        ;
}

EVPIPE_STAGE(.process = process);
