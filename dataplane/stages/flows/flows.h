#pragma once

#include "../../core/base/clock.h"
#include "../../core/stage/stage.h"
#include "flow_table.h"

struct flows {
    struct flows_settings settings;
    struct flow_table *table;
    counter *agent_counters;
};

static inline uint32_t flows_now(void) {
    return (uint32_t)(clock_ns(CLOCK_MONOTONIC_COARSE) / 1000000);
}

/* Sweeps the next slice of a shard: it ends idle flows, exports long-lived ones, and ranks the largest. */
void flows_sweep(const struct flows *, struct flow_shard *, const struct evpipe_burst *);

/* The functions below are for a table that no worker uses any more. */
void flows_rank_all(const struct flows *);
/* Ends flows for as long as there is room for their records, and returns how many are left. */
uint32_t flows_end_all(const struct flows *);
