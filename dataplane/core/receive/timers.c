/*
 * Sends timer events through the scheduler, so that a stage handles each one under the same atomic context as the
 * packets of its bucket. DPDK's timer adapter would need a core of its own.
 */
#include "../graph/events.h"
#include "intake.h"
#include <rte_cycles.h>

static bool all_finished(const struct evpipe_graph *graph) {
    uint64_t finished = 0;
    for (uint32_t worker = 0; worker < device.settings.workers; worker++)
        finished += counter_read(&graph->threads[worker].timers_finished);
    return finished == graph->intake.timers.sent;
}

static const struct hop *most_overdue(struct evpipe_graph *graph) {
    const struct hop *found = NULL;
    graph->intake.timers.next_due = NEVER_DUE;
    for (const struct hop *hop = graph->hops; hop < graph->hops + graph->hop_count; hop++) {
        if (hop->settings.timer_ms && graph->intake.timers.due[hop->queue] < graph->intake.timers.next_due) {
            graph->intake.timers.next_due = graph->intake.timers.due[hop->queue];
            found = hop;
        }
    }
    return found;
}

/* Only one hop's timer events are in flight at a time, because the planner reserves room for no more. */
uint16_t timers_take_due(struct evpipe_graph *graph, struct rte_event *events) {
    struct intake *intake = &graph->intake;
    uint64_t now = rte_get_timer_cycles();
    if (now < intake->timers.next_due || LOAD_RELAXED(graph->phase) != PHASE_RUNNING || !all_finished(graph))
        return 0;
    const struct hop *hop = most_overdue(graph);
    if (now < intake->timers.next_due)
        return 0;
    intake->timers.due[hop->queue] = now + hop->settings.timer_ms * (rte_get_timer_hz() / 1000);

    uint64_t header = event_header(hop, RTE_EVENT_OP_NEW, RTE_EVENT_TYPE_TIMER, RTE_EVENT_DEV_PRIORITY_NORMAL);
    uint16_t count = (uint16_t)RTE_MIN(hop->settings.buckets, (uint32_t)MAX_SHARDS);
    for (uint16_t bucket = 0; bucket < count; bucket++)
        events[bucket] = event_make(header, bucket, NULL);
    intake->timers.sent += count;
    counter_add(&intake->accepted, count);
    return count;
}
