#include "script_lanes.h"
#include "../../../dataplane/core/script/script_port.h"
#include "../../../dataplane/stages/plugin/script.h"
#include "../target.h"

/* Here no lane has a port: the events are put straight in. */
void lane_port_dequeue(const struct lane_port *port) {
    REQUIRE(!port);
}

static void read_bytes(const struct script *script, uint32_t start, uint32_t length) {
    static uint8_t copy[RTE_MBUF_DEFAULT_BUF_SIZE];
    memcpy(copy, (const void *)(script->pool_start + start), length);
    rte_compiler_barrier();
    REQUIRE(length == 0 || copy[0] == *(const uint8_t *)(script->pool_start + start));
}

void script_lanes_serve(const struct evpipe_stage *stage, const struct evpipe_burst *burst) {
    struct script *script = stage->state;
    struct script_lane *own = &script->lanes[burst->count % script->lane_count];
    for (uint32_t i = 0; i < burst->count; i++)
        own->lane.events[own->lane.taken++ % LANE_EVENTS] = (struct rte_event){.mbuf = burst->packets[i]};

    struct descriptor packets[LANE_BURST];
    uint8_t verdicts[LANE_BURST];
    REQUIRE(evpipe_lane_take(own, packets) == (int)burst->count);
    for (uint32_t i = 0; i < burst->count; i++) {
        uint32_t place[2] = {packets[i].start, packets[i].length}, buffer = 0, bytes = 0;
        do {
            read_bytes(script, place[0], place[1]);
            bytes += place[1];
        } while (evpipe_lane_find_buffer(own, i, ++buffer, place));
        REQUIRE(bytes == packets[i].frame_length);
        REQUIRE(packets[i].network <= packets[i].length && packets[i].transport <= packets[i].length);
        verdicts[i] = packets[i].is_fragment;
    }
    evpipe_lane_finish(own, verdicts, NULL, NULL, 0);
    REQUIRE(own->lane.done == own->lane.taken);
}
