/* What a stage kind's C half provides. */
#pragma once

#include "counter.h"
#include "flow.h"

/* A verdict of 0 passes a packet on, and n below these drops it for the stage's nth reason. */
/* Drops it for a reason that the stage has counted among its own counters. */
#define VERDICT_COUNTED_DROP 126
#define VERDICT_FIRST_EXIT 128
#define MAX_EXITS 128
/* The most packets in a burst. */
#define STAGE_BURST 128

struct stage_setup {
    /* What the kind's TypeScript half lowered, and then what it gathered. Gone when `create` returns. */
    const void *settings;
    size_t bytes;
    uint32_t workers;
    /* For state by flow: how many parts to keep it in. A power of two. */
    uint32_t shards;
    /* The state of the stage of this name and kind that is being replaced, or NULL. Workers are still running it. */
    void *previous;
    /* Where a stage that makes copies sends them. */
    struct evpipe_interface *copies_to;
    /* The stage's named counters, for one thread that is no worker. */
    counter *counters;
};

struct stage_worker {
    uint32_t index;
    /* What `start_worker` gave. */
    void *state;
    /* This worker's share of the stage's named counters. */
    counter *counters;
};

struct stage_burst {
    /* They may be changed in place, but neither freed nor exchanged for others. */
    struct rte_mbuf **packets;
    /* All 0 at first. */
    uint8_t *verdicts;
    uint16_t count;
    struct stage_worker worker;
    uint32_t flow_key, shards;
};

/* Returns whether it set any verdict. Many workers run it at once. */
typedef bool stage_process(void *state, const struct stage_burst *);

/* Only `process`, `complete` and `expire` run on workers. The first three are needed. */
struct stage_kind {
    /* Returns NULL after fail(). */
    void *(*create)(const struct stage_setup *);
    /* No worker runs the stage any more. Its counters are read once more afterwards. */
    void (*destroy)(void *state);
    stage_process *process;
    /* Makes a worker's own state, or returns NULL after fail(). */
    void *(*start_worker)(void *state, uint32_t worker);
    void (*stop_worker)(void *state, void *worker_state);
    /* The second half, for packets that `process` passed and that have come back as crypto events. */
    stage_process *complete;
    /* For a stage that runs on threads of its own, in place of `process`. */
    struct lane *(*lane)(void *state, uint32_t thread);
    /* A timer event. No other worker holds this shard meanwhile. */
    void (*expire)(void *state, const struct stage_worker *, uint32_t shard);
    /* A call from the kind's TypeScript half. Returns 0 or more, or -1 after fail(). */
    int (*control)(void *state, uint32_t request, void *data, size_t bytes);
};

/* Kinds are found by this symbol, so no list in C names them. */
#define STAGE_KIND(name) __attribute__((visibility("default"))) const struct stage_kind evpipe_stage_kind_##name

struct evpipe_stage {
    struct stage_kind kind;
    void *state;
    uint32_t counter_count, worker_count;
    /* One more than there are workers: the last holds the set-up's counters. */
    struct stage_worker workers[];
};

/* The part of the stage's state that this packet's flow belongs to. No other worker holds it during the burst. */
static inline uint32_t stage_shard(const struct stage_burst *burst, struct rte_mbuf *packet) {
    return burst->shards == 1 ? 0 : flow_ids(packet)[burst->flow_key] & (burst->shards - 1);
}

/* A `create` for kinds whose state is their settings, `expected` bytes long. free() destroys it. */
void *stage_copy_settings(const struct stage_setup *, size_t expected);
