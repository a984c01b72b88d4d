/* A stage, built in or loaded. Both keep the contract of evpipe_stage.h, and this is what only a built-in kind gets. */
#pragma once

/* Here a packet need not be opaque. It may be changed in place, but neither freed nor exchanged for another. */
#define evpipe_packet rte_mbuf
#include "../../../include/evpipe_stage.h"
#include "../base/counter.h"
#include "../base/kinds.h"
#include "../packet/flow.h"

#define MAX_EXITS 128
/* The most packets in a burst. */
#define STAGE_BURST 128

/* A built-in kind declares its settings, counters, drop reasons and ways in TypeScript, which lowers them to this. */
struct stage_config {
    struct evpipe_setup setup;
    /* What the kind's TypeScript half lowered, and then what it gathered. Gone when `start` returns. */
    const void *settings;
    size_t bytes;
    /* The state of the stage of this name and kind that is being replaced, or NULL. Workers are still running it. */
    void *previous;
    /* Where a stage that makes copies sends them. */
    struct evpipe_interface *copies_to;
    /* The stage's named counters, for a thread that is no worker. */
    counter *counters;
};

static inline const struct stage_config *stage_config_of(const struct evpipe_setup *setup) {
    return (const struct stage_config *)setup;
}

/* Cleared state of `bytes` that begins with a copy of the settings, or NULL after fail(). free() gives it back. */
void *stage_make_state(const struct evpipe_setup *, size_t bytes, size_t settings_bytes);

struct evpipe_kind {
    /* A built-in `start` may also refuse by giving NULL after fail(). The counters are read once more after `stop`. */
    struct evpipe_plugin contract;

    /* On workers: the second half, for packets that have come back from the crypto device or from a lane. */
    void (*complete)(void *state, const struct evpipe_burst *);
    /* On workers: a timer event. The burst is only to count with. No other worker holds this shard meanwhile. */
    void (*expire)(void *state, const struct evpipe_burst *, uint32_t shard);
    /* For a stage that runs on threads of its own, in place of `process`. */
    struct lane *(*lane)(void *state, uint32_t thread);
    /* A call from the kind's TypeScript half. Returns 0 or more, or -1 after fail(). */
    int (*control)(void *state, uint32_t request, void *data, size_t bytes);
};

/* Each kind defines one of these, under its name in the API. */
#define STAGE_KIND(name) KIND_SYMBOL(struct evpipe_kind, stage, name)

struct stage_worker {
    /* Whoever runs the stage fills in the packets, their count, the verdicts and the flow key. */
    struct evpipe_burst burst;
    /* By verdict. The first counts those that the stage has no reason or way for. */
    counter *drops;
} __rte_cache_aligned;

struct evpipe_stage {
    struct evpipe_kind kind;
    void *state;
    uint32_t drop_reasons, counter_count, worker_count, started_workers;
    bool started;
    uint8_t ways[MAX_WAYS];
    /* One more than there are workers: the last holds the set-up's counters. */
    struct stage_worker workers[];
};
