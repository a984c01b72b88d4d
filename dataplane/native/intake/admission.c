/*
 * Decides whose packets enter the scheduler next: the highest priority, and there the entry that is furthest behind
 * its weight's share. Each Pipeline has a window that bounds its packets inside, so forwarding always finds room.
 */
#include "../flow.h"
#include "intake.h"

/* How much unused share an entry can save up and claim later. */
#define MOST_SAVED_CYCLES 20e6

static uint32_t known_room(const struct intake *intake, const struct pipeline *pipeline) {
    uint64_t inside = intake->windows[pipeline->index].admitted - intake->windows[pipeline->index].finished;
    uint32_t window = LIVE(pipeline->window);
    return inside < window ? window - (uint32_t)inside : 0;
}

/* 0 until a good part of the window is free, since packets let in by ones would travel in vectors of one. */
static uint16_t admissible(struct evpipe_graph *graph, const struct ingress *ingress, uint16_t most) {
    struct intake *intake = &graph->intake;
    const struct pipeline *pipeline = ingress->pipeline;
    uint32_t wanted = RTE_MIN(ingress->waiting, most);
    /* The workers' counts lie in their caches, so they are fetched only when the last sum is not enough. */
    if (known_room(intake, pipeline) < wanted) {
        uint64_t finished = 0;
        for (uint32_t worker = 0; worker < device.settings.workers; worker++)
            finished += counter_read(&graph->threads[worker].finished[pipeline->index]);
        intake->windows[pipeline->index].finished = finished;
    }
    uint32_t room = known_room(intake, pipeline);
    return (uint16_t)(room >= wanted || room >= LIVE(pipeline->window) / 4 ? RTE_MIN(room, wanted) : 0);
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
        if (peer->settings.priority == served->settings.priority)
            peer->lead = RTE_MAX(peer->lead - origin, -MOST_SAVED_CYCLES / peer->settings.weight);
    }
    served->lead += (double)(count * LIVE(served->pipeline->cycles_per_packet)) / served->settings.weight;
}

struct admission admit_next(struct evpipe_graph *graph, uint16_t most, bool hungry) {
    struct intake *intake = &graph->intake;
    /* While the entry whose turn it is has a full window, the others wait too, unless a worker would go idle. */
    struct ingress *next = NULL;
    for (struct ingress *ingress = intake->ingress; ingress < intake->ingress + graph->ingress_count; ingress++)
        if (ingress->waiting && (!next || goes_before(ingress, next)) && (!hungry || admissible(graph, ingress, most)))
            next = ingress;
    uint16_t count = next ? admissible(graph, next, most) : 0;
    if (!count)
        return (struct admission){0};

    const struct pipeline *pipeline = next->pipeline;
    struct admission admission = {
        .hop = pipeline->first_hop,
        .packets = next->backlog + next->first,
        .count = count,
        .backed_up = next->waiting >= LIVE(next->backlog_limit) / 2,
    };
    next->first += count;
    next->waiting -= count;
    intake->windows[pipeline->index].admitted += count;
    charge(graph, next, count);
    if (pipeline->flow_keys)
        flow_identify(admission.packets, count, pipeline->flow_keys, pipeline->trusts_nic_hash);
    return admission;
}
