/*
 * A stage, which is either built in or loaded from a shared object. Both implement the interface in evpipe_stage.h.
 * This header adds what only built-in kinds may use.
 */
#pragma once

#include "../base/counter.h"
#include "../base/kinds.h"
#include "../packet/flow.h"
#include "plugin_api.h"

#define MAX_EXITS 128
/* The most packets in a burst. */
#define STAGE_BURST 128

/*
 * What a built-in kind's `start` gets. Such a kind declares its settings, counters, drop reasons and exits in its
 * plan.ts.
 */
struct stage_config {
    struct evpipe_setup setup;
    /* The compiled settings, followed by the bytes that `readFiles` returned. They are valid until `start` returns. */
    const void *settings;
    size_t bytes;
    /*
     * The state of the stage that this one replaces, if it has the same name and kind, or NULL. Workers are still
     * running that stage.
     */
    void *previous;
    /* The interface to which a stage that copies packets transmits the copies. */
    struct evpipe_interface *copies_to;
    /* The stage's named counters, for use by threads other than workers. */
    counter *counters;
};

static inline const struct stage_config *stage_config_of(const struct evpipe_setup *setup) {
    return (const struct stage_config *)setup;
}

/*
 * Allocates `bytes` of zeroed state, and copies the first `settings_bytes` of the settings to its start. Returns NULL
 * after fail(). Release the state with free().
 */
void *stage_allocate_state(const struct evpipe_setup *, size_t bytes, size_t settings_bytes);

struct evpipe_kind {
    /* A built-in `start` may also fail by returning NULL after fail(). The counters are read once more after `stop`. */
    struct evpipe_plugin contract;

    /* The completion. It runs on a worker, for packets that have returned from the crypto device or a script thread. */
    void (*complete)(void *state, const struct evpipe_burst *);
    /* Handles a timer event on a worker, which has exclusive use of the shard. The burst serves only for counting. */
    void (*expire)(void *state, const struct evpipe_burst *, uint32_t shard);
    /* Returns one of the stage's script threads. A kind that runs on script threads has this instead of `process`. */
    struct script_thread *(*script_thread)(void *state, uint32_t index);
    /* Serves a request from the kind's runtime.ts. Returns 0 or more, or -1 after fail(). */
    int (*control)(void *state, uint32_t request, void *data, size_t bytes);
};

/* Each kind defines one of these, under its name in the API. */
#define STAGE_KIND(name) KIND_SYMBOL(struct evpipe_kind, stage, name)

struct stage_worker {
    /* The caller of the stage fills in the packets, their count, the verdicts and the flow key. */
    struct evpipe_burst burst;
    /* The drop counters, indexed by verdict. Index 0 counts the verdicts that match no drop reason or way. */
    counter *drops;
} __rte_cache_aligned;

struct evpipe_stage {
    struct evpipe_kind kind;
    void *state;
    uint32_t drop_reasons, counter_count, worker_count, started_workers;
    bool started;
    uint8_t ways[MAX_WAYS];
    /* Has one entry for each worker, and a last entry that holds the `counters` of struct stage_config. */
    struct stage_worker workers[];
};
