#pragma once

#include "../../core/base/clock.h"
#include "../../core/stage/stage.h"
#include "flow_table.h"

enum flows_counter {
    FLOWS_STARTED,
    FLOWS_ENDED,
    FLOWS_UNTRACKED,
    FLOWS_NOT_IP,
    FLOWS_EXPORTED,
    FLOWS_EXPORT_FAILED
};

struct flows {
    struct {
        uint32_t max_flows, flow_key, idle_ms, active_ms, top_talkers, exports;
    } settings;
    struct flow_table *table;
    counter *agent_counters;
};

static inline uint32_t flows_now(void) {
    return (uint32_t)(clock_ns(CLOCK_MONOTONIC_COARSE) / 1000000);
}

/* Goes on through part of a shard: ends idle flows, exports old ones, and notes the largest. */
void flows_sweep(const struct flows *, struct flow_shard *, const struct evpipe_burst *);

/* These are for a table that no worker uses any more. */
void flows_rank_all(const struct flows *);
/* Ends flows for as long as there is room for their records, and returns how many are left. */
uint32_t flows_end_all(const struct flows *);
