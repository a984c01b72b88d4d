/*
 * Runs a stage in TypeScript. Workers put packets in a lane for each of its threads and go on with other work, so a
 * thread that is slow or hangs holds up none of them. A flow keeps to one lane, and a lane keeps its order.
 */
#pragma once

#include "plugin.h"
#include <pthread.h>
#include <semaphore.h>

/* No scheduler admits more packets than this, so a lane is never full. */
#define LANE_PACKETS 16384

/* The packets from `returned` to `done` wait for intake, and those from there to `given` for the thread. */
struct lane {
    const struct script *script;
    pthread_mutex_t lock;
    sem_t wake;
    atomic_bool asleep, waking_put_off, closed;
    _Atomic uint32_t given, done, returned;
    struct rte_mbuf *packets[LANE_PACKETS] __rte_cache_aligned;
    /* A verdict is 0, or 1 more than the counter of its drop reason. */
    uint8_t priorities[LANE_PACKETS], verdicts[LANE_PACKETS];
};

struct script {
    uintptr_t pool_start, pool_end;
    /* The set-up's, which all threads share. */
    counter *counters;
    /* A packet that is to be dropped carries this flag through the scheduler, and its verdict in this field. */
    uint64_t drop_flag;
    int verdict_field;
    uint32_t lane_count, next_lane;
    struct lane lanes[];
};
