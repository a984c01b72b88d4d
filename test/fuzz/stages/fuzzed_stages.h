/* The stages under test, made from the file `stages` that test/support/fuzz/fuzzed-stages.ts writes. */
#pragma once

#include "../../../dataplane/core/stage/stage.h"
#include "abi.h"

#define MAX_FUZZED_STAGES 32
/* Extra counters after those that the kind's plan.ts declares. They must stay at 0. */
#define SPARE_COUNTERS 8
/* This kind name stands for the shared object in the file `plugin.so`. */
#define SHARED_OBJECT ""

struct fuzzed_stage {
    struct fuzzed_stage_plan plan;
    const struct evpipe_kind *kind;
    struct evpipe_stage *stage;
};

extern struct fuzzed_stage fuzzed_stages[MAX_FUZZED_STAGES];
extern unsigned fuzzed_stage_count;

/* Starts DPDK and creates the stages. They are destroyed at exit, so that ASan reports what they leak. */
void fuzzed_stages_create(struct evpipe_interface *copies_to);
