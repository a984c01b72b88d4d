/*
 * Decides whose packets enter the scheduler next: among the ingress entries of the highest priority, the one that is
 * furthest behind its weighted share. Each Pipeline has a window that limits its packets in flight, so forwarding
 * always finds room.
 */
#include "../packet/flow.h"
#include "intake.h"

/* The most credit that an entry can build up: while it has no packets, and while other entries overtake it. */
#define MAX_SAVED_CYCLES 20e6
#define MAX_OWED_CYCLES 200e6
/* An entry that overtakes may fill only this fraction of its window, so that it uses only idle time. */
#define OVERTAKING_DIVISOR 4
#define WINDOWS_PER_LOAD_SAMPLE 16

static uint32_t known_room(const struct intake *intake, const struct pipeline *pipeline, uint32_t window) {
    uint64_t in_flight = intake->windows[pipeline->index].admitted - intake->windows[pipeline->index].finished;
    if (intake->windows[pipeline->index].rebalancing && in_flight)
        return 0;
    return in_flight < window ? window - (uint32_t)in_flight : 0;
}

/* Returns 0 until a good part of the window is free, because packets admitted singly would travel in vectors of one. */
static uint16_t admissible(struct evpipe_graph *graph, const struct ingress *ingress, uint16_t max, uint32_t divisor) {
    struct intake *intake = &graph->intake;
    const struct pipeline *pipeline = ingress->pipeline;
    uint32_t wanted = RTE_MIN(ingress->waiting, max), window = (LOAD_RELAXED(pipeline->window) + divisor - 1) / divisor;
    /*
     * The workers' counts are in their own caches, so they are fetched only when the cached sum leaves too little room.
     */
    if (known_room(intake, pipeline, window) < wanted) {
        uint64_t finished = 0;
        for (uint32_t worker = 0; worker < device.settings.workers; worker++)
            finished += counter_read(&graph->threads[worker].finished[pipeline->index]);
        intake->windows[pipeline->index].finished = finished;
    }
    uint32_t room = known_room(intake, pipeline, window);
    return (uint16_t)(room >= wanted || room >= window / 4 ? RTE_MIN(room, wanted) : 0);
}

static bool goes_before(const struct ingress *one, const struct ingress *other) {
    if (one->settings.priority != other->settings.priority)
        return one->settings.priority < other->settings.priority;
    return one->lead < other->lead;
}

/* Leads are relative to the entry that was served last, which keeps the numbers bounded. */
static void charge(struct evpipe_graph *graph, struct ingress *served, uint16_t count) {
    double origin = served->lead;
    for (uint32_t i = 0; origin > 0 && i < graph->ingress_count; i++) {
        struct ingress *peer = &graph->intake.ingress[i];
        double max_lag = (peer->waiting ? MAX_OWED_CYCLES : MAX_SAVED_CYCLES) / peer->settings.weight;
        if (peer->settings.priority == served->settings.priority)
            peer->lead = RTE_MAX(peer->lead - origin, -max_lag);
    }
    served->lead += (double)(count * LOAD_RELAXED(served->pipeline->cycles_per_packet)) / served->settings.weight;
}

static struct ingress *next_ingress(struct evpipe_graph *graph, bool overtaking) {
    struct ingress *first = NULL;
    for (uint32_t i = 0; i < graph->ingress_count; i++) {
        struct ingress *ingress = &graph->intake.ingress[i];
        /*
         * With script threads, a full window does not mean that the workers are busy, so other entries need not wait.
         */
        if (ingress->pipeline->has_script_threads && !admissible(graph, ingress, MAX_BURST, 1))
            continue;
        if (ingress->waiting && (!first || goes_before(ingress, first)) &&
            (!overtaking || admissible(graph, ingress, MAX_BURST, OVERTAKING_DIVISOR)))
            first = ingress;
    }
    return first;
}

/*
 * Returns whether the Pipeline has recently given this worker less than half of an even share. The period is long,
 * because a brief gap is no reason to overtake.
 */
static bool leaves_worker_idle(const struct intake *intake, const struct pipeline *pipeline, struct thread *worker) {
    struct share *share = &worker->shares[pipeline->index];
    uint64_t admitted = intake->windows[pipeline->index].admitted, recent = admitted - share->admitted_before;
    if (recent >= WINDOWS_PER_LOAD_SAMPLE * LOAD_RELAXED(pipeline->window))
        *share = (struct share){.admitted_before = admitted,
                                .underloaded = 2 * share->processed * device.settings.workers < recent};
    return share->underloaded;
}

struct admission admit_next(struct evpipe_graph *graph, uint16_t max, struct thread *starved) {
    struct intake *intake = &graph->intake;
    struct ingress *next = next_ingress(graph, false);
    uint16_t count = next ? admissible(graph, next, max, 1) : 0;
    /*
     * The scheduler moves a flow only when the flow has no packet in flight, which never happens under load, so flows
     * can pile up on one worker for good. When another worker is starved, admission pauses until the window is empty,
     * and the scheduler then assigns all flows again.
     */
    if (next && !count && starved)
        intake->windows[next->pipeline->index].rebalancing = next->pipeline->can_rebalance;
    /*
     * While the first entry's window is full, the other entries wait too, unless its Pipeline has too few flows or
     * workers to keep this worker busy.
     */
    if (next && !count && starved && leaves_worker_idle(intake, next->pipeline, starved) &&
        (next = next_ingress(graph, true)))
        count = admissible(graph, next, max, OVERTAKING_DIVISOR);
    if (!count)
        return (struct admission){0};

    const struct pipeline *pipeline = next->pipeline;
    struct admission admission = {
        .hop = pipeline->first_hop,
        .packets = next->backlog + next->first,
        .count = count,
        .backed_up = next->waiting >= LOAD_RELAXED(next->backlog_limit) / 2,
    };
    charge(graph, next, count);
    hop_count_enqueued(pipeline->first_hop, intake->counters, count);
    next->first += count;
    next->waiting -= count;
    intake->windows[pipeline->index].admitted += count;
    intake->windows[pipeline->index].rebalancing = false;
    if (pipeline->flow_keys)
        flow_identify(admission.packets, count, pipeline->flow_keys, pipeline->trusts_rss_hash);
    return admission;
}
