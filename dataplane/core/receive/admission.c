/*
 * Decides whose packets enter the scheduler next: the highest priority, and there the entry that is furthest behind
 * its weight's share. Each Pipeline has a window that bounds its packets inside, so forwarding always finds room.
 */
#include "../packet/flow.h"
#include "intake.h"

/* How much of its share an entry can claim later: when it had no use for it, and when others went out of turn. */
#define MAX_SAVED_CYCLES 20e6
#define MAX_OWED_CYCLES 200e6
/* An entry that goes out of turn may fill only this part of its window, so that it takes idle time and no more. */
#define OVERTAKING_DIVISOR 4
#define WINDOWS_TO_JUDGE 16

static uint32_t known_room(const struct intake *intake, const struct pipeline *pipeline, uint32_t window) {
    uint64_t inside = intake->windows[pipeline->index].admitted - intake->windows[pipeline->index].finished;
    if (intake->windows[pipeline->index].emptying && inside)
        return 0;
    return inside < window ? window - (uint32_t)inside : 0;
}

/* 0 until a good part of the window is free, since packets let in by ones would travel in vectors of one. */
static uint16_t admissible(struct evpipe_graph *graph, const struct ingress *ingress, uint16_t max, uint32_t divisor) {
    struct intake *intake = &graph->intake;
    const struct pipeline *pipeline = ingress->pipeline;
    uint32_t wanted = RTE_MIN(ingress->waiting, max), window = (LIVE(pipeline->window) + divisor - 1) / divisor;
    /* The workers' counts lie in their caches, so they are fetched only when the last sum is not enough. */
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

/* Leads are counted from the entry that was served last, which keeps them small for ever. */
static void charge(struct evpipe_graph *graph, struct ingress *served, uint16_t count) {
    double origin = served->lead;
    for (uint32_t i = 0; origin > 0 && i < graph->ingress_count; i++) {
        struct ingress *peer = &graph->intake.ingress[i];
        double most_behind = (peer->waiting ? MAX_OWED_CYCLES : MAX_SAVED_CYCLES) / peer->settings.weight;
        if (peer->settings.priority == served->settings.priority)
            peer->lead = RTE_MAX(peer->lead - origin, -most_behind);
    }
    served->lead += (double)(count * LIVE(served->pipeline->cycles_per_packet)) / served->settings.weight;
}

static struct ingress *first_in_line(struct evpipe_graph *graph, bool overtaking) {
    struct ingress *first = NULL;
    for (uint32_t i = 0; i < graph->ingress_count; i++) {
        struct ingress *ingress = &graph->intake.ingress[i];
        /* Its full window is no sign that the workers are busy, so the others need not wait behind it. */
        if (ingress->pipeline->has_lanes && !admissible(graph, ingress, MAX_BURST, 1))
            continue;
        if (ingress->waiting && (!first || goes_before(ingress, first)) &&
            (!overtaking || admissible(graph, ingress, MAX_BURST, OVERTAKING_DIVISOR)))
            first = ingress;
    }
    return first;
}

/* Whether it has lately given this worker under half of an even share. A passing gap is no reason to overtake. */
static bool leaves_worker_idle(const struct intake *intake, const struct pipeline *pipeline, struct thread *worker) {
    struct share *share = &worker->shares[pipeline->index];
    uint64_t admitted = intake->windows[pipeline->index].admitted, lately = admitted - share->admitted_before;
    if (lately >= WINDOWS_TO_JUDGE * LIVE(pipeline->window))
        *share =
            (struct share){.admitted_before = admitted, .slight = 2 * share->ran * device.settings.workers < lately};
    return share->slight;
}

struct admission admit_next(struct evpipe_graph *graph, uint16_t max, struct thread *hungry) {
    struct intake *intake = &graph->intake;
    struct ingress *next = first_in_line(graph, false);
    uint16_t count = next ? admissible(graph, next, max, 1) : 0;
    /*
     * The scheduler moves a flow only when it has no packet inside, which under load is never, so flows can pile up on
     * one worker for good. When another worker starves, the window is left to empty, and all flows are placed anew.
     */
    if (next && !count && hungry)
        intake->windows[next->pipeline->index].emptying = next->pipeline->can_rebalance;
    /* While its window is full the others wait too, unless it has too few flows or workers to keep this one busy. */
    if (next && !count && hungry && leaves_worker_idle(intake, next->pipeline, hungry) &&
        (next = first_in_line(graph, true)))
        count = admissible(graph, next, max, OVERTAKING_DIVISOR);
    if (!count)
        return (struct admission){0};

    const struct pipeline *pipeline = next->pipeline;
    struct admission admission = {
        .hop = pipeline->first_hop,
        .packets = next->backlog + next->first,
        .count = count,
        .backed_up = next->waiting >= LIVE(next->backlog_limit) / 2,
    };
    charge(graph, next, count);
    hop_count_enqueued(pipeline->first_hop, intake->counters, count);
    next->first += count;
    next->waiting -= count;
    intake->windows[pipeline->index].admitted += count;
    intake->windows[pipeline->index].emptying = false;
    if (pipeline->flow_keys)
        flow_identify(admission.packets, count, pipeline->flow_keys, pipeline->trusts_nic_hash);
    return admission;
}
