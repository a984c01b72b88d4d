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
    struct evpipe_stage *stage;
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

    /* Optional. Runs between `process` and `complete`, on several workers at once and with no exclusion. */
    void (*spread)(void *state, const struct evpipe_burst *);
    /* The completion. It runs on a worker, for packets that have returned from the crypto device or a script thread. */
    void (*complete)(void *state, const struct evpipe_burst *);
    /* Returns one of the stage's script threads. A kind that runs on script threads has this instead of `process`. */
    struct script_thread *(*script_thread)(void *state, uint32_t index);
    /* Serves a request from the kind's runtime.ts. Returns 0 or more, or -1 after fail(). */
    int (*control)(void *state, uint32_t request, void *data, size_t bytes);
};

/* Each kind defines one of these, under its name in the API. */
#define STAGE_KIND(name) KIND_SYMBOL(struct evpipe_kind, stage, name)

/* What a stage has held, consumed and emitted during the call that one worker is making. See held.h. */
struct held_state {
    /* The caller of the stage fills in the next four fields. `send` sends emitted packets on their way. */
    void (*send)(void *context, struct rte_mbuf **packets, const uint8_t *verdicts, uint16_t count, uint32_t buffers);
    void *context;
    /* If emitted packets enter the scheduler: the Pipeline's mbufs that are there, and the limit for admitted ones. */
    const _Atomic uint32_t *in_flight;
    uint32_t window;

    /* The caller must call held_finish_call(). */
    bool is_used;
    /* The part of the stage's budget that this worker has taken and is not using. */
    uint32_t credits;
    /* The mbufs of the burst's packets that the stage has held. */
    uint32_t taken_buffers;
    uint32_t emitted_buffers;
    uint16_t emitted_count;
    /* An enum fate for each packet of the burst. */
    uint8_t fates[STAGE_BURST];
    uint8_t emitted_verdicts[STAGE_BURST];
    struct rte_mbuf *emitted[STAGE_BURST];
};

struct stage_worker {
    /* The caller of the stage fills in the packets, their count, the verdicts and the flow key. */
    struct evpipe_burst burst;
    /* The drop counters, indexed by verdict. Index 0 counts the verdicts that match no drop reason or way. */
    counter *drops;
    /* Indexed by enum evpipe_stage_counter. */
    counter *core_counters;
    struct evpipe_stage *stage;
    struct held_state held;
} __rte_cache_aligned;

struct evpipe_stage {
    struct evpipe_kind kind;
    void *state;
    uint32_t drop_reasons, counter_count, worker_count, started_workers, timer_ms;
    bool started;
    uint8_t ways[MAX_WAYS];
    /* The most mbufs that the stage may hold, and how many of them the workers have taken. */
    _Atomic uint32_t budget;
    _Atomic uint32_t budget_taken __rte_cache_aligned;
    /* Has one entry for each worker, and a last entry that holds the `counters` of struct stage_config. */
    struct stage_worker workers[];
};

typedef void stage_function(void *state, const struct evpipe_burst *);

/* `step` is an enum evpipe_step. */
static inline stage_function *stage_step(const struct evpipe_stage *stage, uint32_t step) {
    return step == EVPIPE_STEP_PROCESS  ? stage->kind.contract.process
           : step == EVPIPE_STEP_SPREAD ? stage->kind.spread
                                        : stage->kind.complete;
}
