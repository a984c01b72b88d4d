/* The stages under test, made from the file `stages` that test/support/fuzz/fuzzed-stages.ts writes. */
#pragma once

#include "../../../dataplane/core/stage/stage.h"

#define MAX_SUBJECTS 32
/* Counters past those that the TypeScript half names. They must stay at 0. */
#define SPARE_COUNTERS 8
/* In place of a kind: the file `plugin.so`. */
#define SHARED_OBJECT ""

struct subject {
    /* As in the file, where the settings follow, and then the data of a request to make before the first packet. */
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

extern struct subject subjects[MAX_SUBJECTS];
extern unsigned subject_count;

/* Starts DPDK too. The stages are destroyed at exit, so that ASan reports what they leak. */
void subjects_create(struct evpipe_interface *copies_to);
