/* Looks each packet's flow up in a table that the TypeScript half fills. */
#include "../../core/base/error.h"
#include "../../core/stage/stage.h"
#include <stdlib.h>

#define FLOW_IDS (UINT16_MAX + 1)
#define MAX_TARGETS 16
#define NO_TARGET 0xff
#define ALL_DOWN 1

struct balancer {
    struct {
        uint32_t flow_key;
        uint8_t exits[MAX_TARGETS];
    } settings;
    /* Changed while workers read it. Each flow sees its old target or its new one. */
    _Atomic uint8_t targets[FLOW_IDS];
};

static void *start(const struct evpipe_setup *setup) {
    return stage_make_state(setup, sizeof(struct balancer), RTE_SIZEOF_FIELD(struct balancer, settings));
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct balancer *balancer = state;
    uint16_t ids[STAGE_BURST];
    /* Not the ids that packets carry, which may come from a NIC, or be left out where one worker runs all. */
    for (uint32_t i = 0; i < burst->count; i++)
        ids[i] = flow_id_of(burst->packets[i], balancer->settings.flow_key);
    for (uint32_t i = 0; i < burst->count; i++) {
        uint8_t target = atomic_load_explicit(&balancer->targets[ids[i]], memory_order_relaxed);
        burst->verdicts[i] = target == NO_TARGET ? ALL_DOWN : balancer->settings.exits[target];
        if (target != NO_TARGET)
            evpipe_count(burst, target, 1);
    }
}

static int assign_flows(void *state, uint32_t request __rte_unused, void *data, size_t bytes) {
    struct balancer *balancer = state;
    const uint8_t *targets = data;
    if (bytes != FLOW_IDS)
        return fail("a balancer needs a target for each of %d flow ids, and got %zu", FLOW_IDS, bytes);
    for (uint32_t id = 0; id < FLOW_IDS; id++)
        atomic_store_explicit(&balancer->targets[id], targets[id], memory_order_relaxed);
    return 0;
}

STAGE_KIND(balance) = {
    .contract = {.start = start, .process = process, .stop = free},
    .control = assign_flows,
};
