/* Emits copies through the stage's one exit. If the interface may block, the stage holds them for a Tx thread instead.
 */
#include "../../core/base/cache_lines.h"
#include "../../core/stage/held.h"
#include "abi.h"
#include "tx_thread.h"

_Static_assert(MIRROR_COUNTER_SENT_BYTES == MIRROR_COUNTER_SENT + EVPIPE_EGRESS_COUNTER_BYTES &&
                   MIRROR_COUNTER_FULL == MIRROR_COUNTER_SENT + EVPIPE_EGRESS_COUNTER_DROPS + EVPIPE_EGRESS_DROP_FULL,
               "interface_transmit() needs the counters in an egress's order");

struct mirror {
    struct mirror_settings settings;
    struct evpipe_stage *stage;
    struct evpipe_interface *interface;
    counter *counters;
    struct tx_thread *tx_thread;
};

static void *start(const struct evpipe_setup *setup) {
    struct mirror *mirror = stage_allocate_state(setup, sizeof *mirror, sizeof mirror->settings);
    if (!mirror)
        return NULL;
    mirror->stage = stage_config_of(setup)->stage;
    mirror->interface = stage_config_of(setup)->copies_to;
    mirror->counters = stage_config_of(setup)->counters;
    return mirror;
}

static void stop(void *state) {
    struct mirror *mirror = state;
    if (mirror->tx_thread)
        tx_thread_stop(mirror->tx_thread);
    free(mirror);
}

/* A worker's state is the number of packets to skip before its next copy. */
static void *start_worker(void *state __rte_unused, uint32_t worker __rte_unused) {
    return allocate_cache_aligned(sizeof(uint32_t));
}

static void stop_worker(void *state __rte_unused, void *to_skip) {
    free(to_skip);
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct mirror *mirror = state;
    struct rte_mbuf *held[STAGE_BURST];
    uint32_t *to_skip = burst->worker_state, at = *to_skip, chosen = 0, held_count = 0;
    for (; at < burst->count; at += mirror->settings.one_in, chosen++) {
        if (!mirror->tx_thread)
            held_emit_copy(burst, burst->packets[at], mirror->settings.snap_length, VERDICT_FIRST_EXIT);
        else if ((held[held_count] = held_copy(burst, burst->packets[at], mirror->settings.snap_length)))
            held_count++;
    }
    *to_skip = at - burst->count;
    evpipe_count(burst, MIRROR_COUNTER_COPIED, chosen);
    if (held_count)
        tx_thread_enqueue(mirror->tx_thread, held, held_count);
}

static int control(void *state, uint32_t request, void *data __rte_unused, size_t bytes __rte_unused) {
    struct mirror *mirror = state;
    if (request == MIRROR_REQUEST_COUNT_QUEUED)
        return mirror->tx_thread ? (int)tx_thread_queued(mirror->tx_thread) : 0;
    mirror->tx_thread = tx_thread_start(mirror->stage, mirror->interface, mirror->counters + MIRROR_COUNTER_SENT);
    return mirror->tx_thread ? 0 : -1;
}

STAGE_KIND(mirror) = {
    .contract =
        {.start = start, .start_worker = start_worker, .process = process, .stop_worker = stop_worker, .stop = stop},
    .control = control,
};
