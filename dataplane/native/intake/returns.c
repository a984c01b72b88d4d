/*
 * Brings back into the scheduler the packets that stages handed to threads of their own. They all enter through
 * intake's port, because events from different ports would not keep their order.
 */
#include "../events.h"
#include "intake.h"

/* The stage whose second half the hop runs, if it hands packets over. */
static const struct evpipe_stage *handing_stage(const struct hop *hop) {
    if (!hop->slot_count || !hop->slots->settings.completes)
        return NULL;
    const struct evpipe_stage *stage = atomic_load_explicit(&hop->slots->stage, memory_order_acquire);
    return stage->kind.take_back ? stage : NULL;
}

uint16_t returns_take(struct intake *intake, const struct hop *hop, struct rte_event *events) {
    const struct evpipe_stage *stage = handing_stage(hop);
    struct rte_mbuf *packets[MAX_BURST];
    uint8_t priority;
    uint16_t count = stage ? stage->kind.take_back(stage->state, packets, MAX_BURST, &priority) : 0;
    if (!count)
        return 0;
    hop_count_enqueued(hop, intake->counters, count);
    return events_pack(hop, priority, packets, count, events);
}

void returns_wake(struct evpipe_graph *graph) {
    for (const struct hop *hop = graph->hops; hop < graph->hops + graph->hop_count; hop++) {
        const struct evpipe_stage *stage = handing_stage(hop);
        if (stage)
            stage->kind.wake(stage->state);
    }
}

void returns_prepare(struct evpipe_graph *graph) {
    for (const struct hop *hop = graph->hops; hop < graph->hops + graph->hop_count; hop++)
        if (handing_stage(hop))
            graph->hands_over = graph->pipelines[hop->pipeline->index].hands_over = true;
}
