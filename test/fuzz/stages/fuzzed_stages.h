/* The stages under test, made from the file `stages` that test/support/fuzz/fuzzed-stages.ts writes. */
#pragma once

#include "../../../dataplane/core/stage/stage.h"

#define MAX_FUZZED_STAGES 32
/* Extra counters after those that the kind's plan.ts declares. They must stay at 0. */
#define SPARE_COUNTERS 8
/* This kind name stands for the shared object in the file `plugin.so`. */
#define SHARED_OBJECT ""

struct fuzzed_stage {
    /*
     * The header of a record in the file. The settings follow it, and then the data of a control request that is made
     * before the first packet.
     */
    struct {
        char kind[16];
        uint32_t counters, shards, flow_key, drop_reasons, exits;
        /* The verdict for a forged packet, or 0. */
        uint32_t forged;
        uint32_t settings_bytes, request, request_bytes;
    } plan;
    const struct evpipe_kind *kind;
    struct evpipe_stage *stage;
};

extern struct fuzzed_stage fuzzed_stages[MAX_FUZZED_STAGES];
extern unsigned fuzzed_stage_count;

/* Starts DPDK and creates the stages. They are destroyed at exit, so that ASan reports what they leak. */
void fuzzed_stages_create(struct evpipe_interface *copies_to);
