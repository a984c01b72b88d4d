/* The agent's side of a script. */
#include "script.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"

enum request {
    /* Writes 64-bit words: the first byte of the pool, its length, and each lane's address. */
    LOCATE,
    /* These take a lane's number. A closed lane has no thread, and its packets are dropped. */
    CLOSE_LANE,
    OPEN_LANE
};

static void cover_chunk(struct rte_mempool *pool __rte_unused, void *state, struct rte_mempool_memhdr *chunk,
                        unsigned index) {
    struct script *script = state;
    uintptr_t start = (uintptr_t)chunk->addr;
    script->pool_start = index ? RTE_MIN(script->pool_start, start) : start;
    script->pool_end = RTE_MAX(script->pool_end, start + chunk->len);
}

static void stop(void *state) {
    struct script *script = state;
    for (uint32_t i = 0; i < script->lane_count; i++)
        lane_destroy(&script->lanes[i].lane);
    free(script);
}

static void *start(const struct evpipe_setup *setup) {
    uint32_t lanes = *(const uint32_t *)stage_config_of(setup)->settings;
    struct script *script = allocate_lines(sizeof *script + lanes * sizeof *script->lanes);
    if (!script)
        return setup->refuse("there is no memory for a plug-in");
    script->counters = stage_config_of(setup)->counters;
    for (; script->lane_count < lanes; script->lane_count++) {
        script->lanes[script->lane_count].script = script;
        lane_init(&script->lanes[script->lane_count].lane);
    }
    rte_mempool_mem_iter(packet_pool, cover_chunk, script);
    if (script->pool_end - script->pool_start > UINT32_MAX)
        fail("TypeScript can see only packet buffers that lie within 4Gi: lower hugepages.size");
    else if (lanes_reserve_verdicts() == 0)
        return script;
    stop(script);
    return NULL;
}

static struct lane *lane_of(void *state, uint32_t thread) {
    return &((struct script *)state)->lanes[thread].lane;
}

static int control(void *state, uint32_t request, void *data, size_t bytes __rte_unused) {
    struct script *script = state;
    if (request == LOCATE) {
        uint64_t *words = data;
        *words++ = script->pool_start;
        *words++ = script->pool_end - script->pool_start;
        for (uint32_t i = 0; i < script->lane_count; i++)
            *words++ = (uintptr_t)&script->lanes[i];
        return 0;
    }
    lane_set_closed(lane_of(script, *(uint32_t *)data), request == CLOSE_LANE);
    return 0;
}

STAGE_KIND(script) = {
    .contract = {.start = start, .stop = stop},
    .lane = lane_of,
    .complete = lanes_complete,
    .control = control,
};
