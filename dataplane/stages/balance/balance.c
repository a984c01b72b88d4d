/* Looks up each packet's flow id in a table of targets, which the stage's control task fills. */
#include "../../core/base/error.h"
#include "../../core/stage/stage.h"
#include "abi.h"
#include <stdlib.h>

struct balancer {
    struct balance_settings settings;
    /* The control task changes this table while workers read it. Each flow sees its old target or its new one. */
    _Atomic uint8_t targets[FLOW_IDS];
};

static void *start(const struct evpipe_setup *setup) {
    return stage_allocate_state(setup, sizeof(struct balancer), sizeof(struct balance_settings));
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct balancer *balancer = state;
    uint16_t ids[STAGE_BURST];
    /* The ids in the mbufs are not used: they may come from a NIC's RSS hash, and a single worker may skip them. */
    for (uint32_t i = 0; i < burst->count; i++)
        ids[i] = flow_id_of(burst->packets[i], balancer->settings.flow_key);
    for (uint32_t i = 0; i < burst->count; i++) {
        uint8_t target = atomic_load_explicit(&balancer->targets[ids[i]], memory_order_relaxed);
        burst->verdicts[i] = target == NO_TARGET ? BALANCE_DROP_ALL_DOWN : balancer->settings.exits[target];
        if (target != NO_TARGET)
            evpipe_count(burst, target, 1);
    }
}

static int control(void *state, uint32_t request, void *data, size_t bytes) {
    struct balancer *balancer = state;
    const uint8_t *targets = data;
    if (request != BALANCE_REQUEST_ASSIGN_FLOWS)
        return fail("a balance stage has no request %u", request);
    if (bytes != FLOW_IDS)
        return fail("a balance stage needs a target for each of %d flow ids, and got %zu", FLOW_IDS, bytes);
    for (uint32_t id = 0; id < FLOW_IDS; id++)
        atomic_store_explicit(&balancer->targets[id], targets[id], memory_order_relaxed);
    return 0;
}

STAGE_KIND(balance) = {
    .contract = {.start = start, .process = process, .stop = free},
    .control = control,
    .keeps_headers = true,
};
