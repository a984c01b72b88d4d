/* The C side of a TypeScript stage, which runs on script threads. */
#pragma once

#include "../../core/script/script_thread.h"
#include "abi.h"

/* What a script thread passes to each of its calls into C. */
struct thread_context {
    const struct script *script;
    struct rte_mbuf *held[SCRIPT_BURST];
    struct script_thread thread;
};

struct script {
    uintptr_t pool_start, pool_end;
    /* The `counters` of struct stage_config, which all of the stage's threads share. */
    counter *counters;
    uint32_t thread_count;
    struct thread_context contexts[];
};

/* thread-context.ts calls these functions, and thread_calls.c describes them. */
int evpipe_script_take(struct thread_context *, struct script_descriptor *);
bool evpipe_script_find_segment(struct thread_context *, uint32_t index, uint32_t number, struct script_segment *);
void evpipe_script_describe_again(struct thread_context *, uint32_t index, int16_t growth, struct script_descriptor *);
void evpipe_script_finish(struct thread_context *, const uint8_t *verdicts, const int16_t *growths,
                          const double *amounts, uint32_t counters);
