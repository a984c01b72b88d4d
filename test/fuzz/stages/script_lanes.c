#include "script_lanes.h"
#include "../../../dataplane/stages/plugin/script.h"
#include "../target.h"

static void read_bytes(const struct script *script, uint32_t start, uint32_t length) {
    static uint8_t copy[RTE_MBUF_DEFAULT_BUF_SIZE];
    memcpy(copy, (const void *)(script->pool_start + start), length);
    rte_compiler_barrier();
    REQUIRE(length == 0 || copy[0] == *(const uint8_t *)(script->pool_start + start));
}

static void serve(struct lane *lane) {
    struct descriptor packets[STAGE_BURST];
    uint8_t verdicts[STAGE_BURST];
    int count = evpipe_lane_take(lane, packets, STAGE_BURST);
    for (int i = 0; i < count; i++) {
        uint32_t place[2] = {packets[i].start, packets[i].length}, buffer = 0, bytes = 0;
        do {
            read_bytes(lane->script, place[0], place[1]);
            bytes += place[1];
        } while (evpipe_lane_find_buffer(lane, i, ++buffer, place));
        REQUIRE(bytes == packets[i].frame_length);
        REQUIRE(packets[i].network <= packets[i].length && packets[i].transport <= packets[i].length);
        verdicts[i] = packets[i].is_fragment;
    }
    evpipe_lane_finish(lane, verdicts, count, NULL, 0, 0);
}

void script_lanes_serve(const struct evpipe_stage *stage, const struct stage_burst *burst) {
    struct script *script = stage->state;
    for (uint16_t i = 0; i < burst->count; i++)
        REQUIRE(burst->verdicts[i] == VERDICT_HANDED_OVER);
    memset(burst->verdicts, 0, burst->count);
    stage->kind.wake(script);
    for (struct lane *lane = script->lanes; lane < script->lanes + script->lane_count; lane++)
        if (lane->given != lane->done)
            serve(lane);
    uint8_t priority;
    for (uint16_t back = 0, more; back < burst->count; back += more)
        REQUIRE((more = stage->kind.take_back(script, burst->packets + back, burst->count - back, &priority)));
}
