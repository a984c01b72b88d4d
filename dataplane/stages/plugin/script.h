/* Runs a stage in TypeScript, with a lane for each of its threads. */
#pragma once

#include "../../core/script/script_thread.h"

struct script_lane {
    const struct script *script;
    struct lane lane;
};

struct script {
    uintptr_t pool_start, pool_end;
    /* The set-up's, which all threads share. */
    counter *counters;
    uint32_t lane_count;
    struct script_lane lanes[];
};

/* What a thread is told of a packet. packet.ts reads it as words. */
struct descriptor {
    uint32_t start, length, frame_length, ip_version, protocol, is_fragment, network, transport, headroom;
};

/* For lane.ts. script_thread.c describes them. */
int evpipe_lane_take(struct script_lane *, struct descriptor *);
bool evpipe_lane_find_buffer(struct script_lane *, uint32_t index, uint32_t buffer, uint32_t *place);
void evpipe_lane_describe_again(struct script_lane *, uint32_t index, int16_t growth, struct descriptor *);
void evpipe_lane_finish(struct script_lane *, const uint8_t *verdicts, const int16_t *growths, const double *amounts,
                        uint32_t counters);
