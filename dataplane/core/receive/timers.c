#include "timers.h"
#include <rte_cycles.h>

/* A swap of settings may bring a stage that has a timer, so the slots are looked at this often. */
#define RESCAN_MS 100

static uint64_t cycles_in(uint32_t ms) {
    return ms * (rte_get_timer_hz() / 1000);
}

/* Returns a slot whose timer is due, or else sets `next_due` and returns NULL. */
static const struct stage_slot *find_due(struct receiver *receiver, uint64_t now) {
    const struct evpipe_graph *graph = receiver->graph;
    uint64_t next_due = now + cycles_in(RESCAN_MS);
    for (uint32_t i = 0; i < graph->slot_count; i++) {
        const struct stage_slot *slot = &graph->slots[i];
        const struct evpipe_stage *stage = atomic_load_explicit(&slot->stage, memory_order_acquire);
        if (!stage->timer_ms || slot->settings.step != EVPIPE_STEP_PROCESS)
            continue;
        if (receiver->timers.due[i] <= now)
            return slot;
        next_due = RTE_MIN(next_due, receiver->timers.due[i]);
    }
    receiver->timers.next_due = next_due;
    return NULL;
}

/* The receivers deal out the shards in turn, which is how RSS deals out their flows. */
static bool begin_slot(struct receiver *receiver, uint64_t now) {
    const struct evpipe_graph *graph = receiver->graph;
    enum evpipe_phase phase = atomic_load_explicit(&graph->phase, memory_order_acquire);
    receiver->timers.next_shard = receiver->position;
    receiver->timers.is_flush = graph->flushes != LOAD_RELAXED(receiver->timers.flushes_done);
    if (receiver->timers.is_flush)
        receiver->timers.slot = graph->flushed_slot;
    else if (phase == EVPIPE_PHASE_RUNNING)
        receiver->timers.slot = find_due(receiver, now);
    else if (phase != EVPIPE_PHASE_WAITING)
        receiver->timers.next_due = NEVER_DUE;
    return receiver->timers.slot;
}

/* The next period counts from here, so that a timer that takes longer than its period leaves time for packets. */
static void end_slot(struct receiver *receiver, uint64_t now) {
    const struct stage_slot *slot = receiver->timers.slot;
    const struct evpipe_stage *stage = atomic_load_explicit(&slot->stage, memory_order_acquire);
    receiver->timers.due[slot - receiver->graph->slots] = now + cycles_in(stage->timer_ms);
    receiver->timers.slot = NULL;
    if (receiver->timers.is_flush)
        receiver->timers.flushes_done++;
}

struct timer timers_take_due(struct intake *intake, struct receiver *receiver, uint64_t now) {
    const struct evpipe_graph *graph = receiver->graph;
    if (!receiver->timers.slot && !begin_slot(receiver, now))
        return (struct timer){0};
    struct timer timer = {receiver->timers.slot, receiver->timers.next_shard, receiver->timers.is_flush};
    enum evpipe_phase phase = LOAD_RELAXED(graph->phase);
    if (timer.shard >= timer.slot->hop->settings.buckets || phase == EVPIPE_PHASE_DISCARDING ||
        (phase == EVPIPE_PHASE_DRAINING && !timer.is_flush)) {
        end_slot(receiver, now);
        return (struct timer){0};
    }
    if (!intake_choose_path(intake, receiver) ||
        (receiver->is_scheduled && !intake_reserve_window(intake, receiver, 1)))
        return (struct timer){0};
    receiver->timers.next_shard += graph->receiver_count;
    return timer;
}

uint64_t timers_next_due(const struct intake *intake) {
    uint64_t due = NEVER_DUE;
    for (uint32_t i = 0; i < intake->receiver_count; i++) {
        const struct receiver *receiver = intake->receivers[i];
        if (intake_may_run(intake, receiver->graph))
            due = RTE_MIN(due, timers_need_attention(receiver, 0) ? 0 : receiver->timers.next_due);
    }
    return due;
}
