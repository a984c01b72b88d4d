/* What a stage kind's C half provides. */
#pragma once

#include "evpipe.h"
#include "packet.h"

struct stage_kind {
    /* Makes a state from the bytes that the kind's TypeScript half lowered. Returns NULL after fail(). */
    void *(*create)(const void *settings, size_t bytes);
    void (*destroy)(void *state);
    /*
     * Runs on many workers at once. `verdicts` are 0, which passes a packet on; n drops it for the kind's nth reason.
     * Returns whether it dropped any. It frees none.
     */
    bool (*process)(void *state, struct rte_mbuf **packets, uint16_t count, uint8_t *verdicts);
};

/* Kinds are found by this symbol, so no list in C names them. */
#define STAGE_KIND(name) __attribute__((visibility("default"))) const struct stage_kind evpipe_stage_kind_##name

struct evpipe_stage {
    struct stage_kind kind;
    void *state;
};

/* A `create` for kinds whose state is their settings, `expected` bytes long. free() destroys it. */
void *stage_copy_settings(const void *settings, size_t bytes, size_t expected);
