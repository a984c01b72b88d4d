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

/* What a thread is told of a packet. burst.ts reads it as words. */
struct descriptor {
    uint32_t start, length, frame_length, ip_version, protocol, is_fragment, network, transport;
};

/* For lane.ts. script_thread.c describes them. */
int evpipe_lane_take(struct lane *, struct descriptor *, uint32_t most);
bool evpipe_lane_find_buffer(struct lane *, uint32_t index, uint32_t buffer, uint32_t *place);
void evpipe_lane_finish(struct lane *, const uint8_t *verdicts, uint32_t count, const double *amounts,
                        uint32_t first_counter, uint32_t counters);
