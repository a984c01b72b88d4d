/* Receives from interfaces, and gives each packet to the ingress entry that matches it. */
#include "../filter/filter.h"
#include "intake.h"

#define RX_BURST 64u
/* A smaller Rx burst costs more than it gains. */
#define MIN_RX_BURST 32u

/* An interface that no Pipeline uses is still polled, so that its packets are counted and do not go stale. */
static bool is_wanted(const struct source *source) {
    bool wanted = source->ingress_count == 0;
    for (uint32_t i = 0; i < source->ingress_count && !wanted; i++)
        wanted = !LOAD_RELAXED(source->ingress[i]->pipeline->paused);
    return wanted && source->interface->receive_queues && !LOAD_RELAXED(source->interface->ended);
}

static uint32_t room_in(const struct ingress *ingress) {
    uint32_t limit = LOAD_RELAXED(ingress->backlog_limit);
    return limit - RTE_MIN(limit, ingress->waiting);
}

/* Any entry could match every packet, so the fullest entry that applies backpressure limits the Rx burst. */
static uint16_t room_for(const struct source *source) {
    uint32_t room = RX_BURST;
    for (uint32_t i = 0; i < source->ingress_count; i++) {
        const struct ingress *ingress = source->ingress[i];
        if (!ingress->settings.drops)
            room = RTE_MIN(room, room_in(ingress));
    }
    return (uint16_t)(room >= MIN_RX_BURST ? room : 0);
}

static void accept_packets(struct intake *intake, struct ingress *ingress, struct rte_mbuf **packets, uint16_t count,
                           uint64_t bytes) {
    counter *counters = intake->counters + ingress->pipeline->counters;
    uint32_t kept = ingress->settings.drops ? RTE_MIN(count, room_in(ingress)) : count;
    if (ingress->first >= MAX_BACKLOG || !ingress->waiting) {
        memmove(ingress->backlog, ingress->backlog + ingress->first, ingress->waiting * sizeof *packets);
        ingress->first = 0;
    }
    memcpy(ingress->backlog + ingress->first + ingress->waiting, packets, kept * sizeof *packets);
    ingress->waiting += kept;
    counter_add(&intake->accepted, kept);
    counter_add(&counters[EVPIPE_PIPELINE_COUNTER_RECEIVED], count);
    counter_add(&counters[EVPIPE_PIPELINE_COUNTER_BYTES], bytes);
    latency_start(&ingress->sampler, packets, (uint16_t)kept);
    if (kept < count) {
        counter_add(&counters[EVPIPE_PIPELINE_COUNTER_OVERFLOW], count - kept);
        rte_pktmbuf_free_bulk(packets + kept, count - kept);
    }
}

/* Moves the matching packets to `picked`, and compacts the rest. */
static uint16_t pick(const struct filter *match, struct rte_mbuf **packets, uint16_t count, struct rte_mbuf **picked) {
    uint16_t picked_count = 0;
    for (uint16_t i = 0; i < count; i++) {
        if (filter_matches(match, packets[i]))
            picked[picked_count++] = packets[i];
        else
            packets[i - picked_count] = packets[i];
    }
    return picked_count;
}

static void dispatch(struct intake *intake, const struct source *source, struct rte_mbuf **packets, uint16_t count) {
    counter *counters = intake->counters + source->counters;
    uint64_t bytes_left = packets_bytes(packets, count);
    counter_add(&counters[EVPIPE_SOURCE_COUNTER_RECEIVED], count);
    counter_add(&counters[EVPIPE_SOURCE_COUNTER_BYTES], bytes_left);
    for (uint32_t i = 0; i < source->ingress_count && count; i++) {
        struct ingress *ingress = source->ingress[i];
        struct rte_mbuf *matching[RX_BURST], **picked = ingress->match ? matching : packets;
        uint16_t picked_count = ingress->match ? pick(ingress->match, packets, count, matching) : count;
        uint64_t bytes = ingress->match ? packets_bytes(picked, picked_count) : bytes_left;
        count -= picked_count;
        bytes_left -= bytes;
        /* A paused Pipeline still matches its packets, so that they do not go to another Pipeline. */
        if (LOAD_RELAXED(ingress->pipeline->paused) && source->ingress_count > 1) {
            counter_add(&counters[EVPIPE_SOURCE_COUNTER_PAUSED], picked_count);
            rte_pktmbuf_free_bulk(picked, picked_count);
        } else if (picked_count) {
            accept_packets(intake, ingress, picked, picked_count, bytes);
        }
    }
    if (count) {
        counter_add(&counters[EVPIPE_SOURCE_COUNTER_UNMATCHED], count);
        rte_pktmbuf_free_bulk(packets, count);
    }
}

static bool read_source(struct intake *intake, struct source *source) {
    struct evpipe_interface *interface = source->interface;
    uint32_t total = 0;
    for (uint16_t empty_queues = 0, room;
         total < MAX_BURST && empty_queues < interface->receive_queues && (room = room_for(source));) {
        struct rte_mbuf *packets[RX_BURST];
        uint16_t count = interface->ops->receive(interface, source->next_queue, packets, room);
        if (++source->next_queue == interface->receive_queues)
            source->next_queue = 0;
        empty_queues = count < MIN_RX_BURST ? empty_queues + 1 : 0;
        total += count;
        if (count)
            dispatch(intake, source, packets, count);
    }
    return total;
}

bool sources_read(struct evpipe_graph *graph) {
    struct intake *intake = &graph->intake;
    bool any = false;
    if (LOAD_RELAXED(graph->phase) != PHASE_RUNNING)
        return false;
    for (struct source *source = intake->sources; source < intake->sources + graph->source_count; source++)
        any |= is_wanted(source) && read_source(intake, source);
    if (unlikely(any && !LOAD_RELAXED(intake->first_packet_ns)))
        intake->first_packet_ns = monotonic_ns();
    return any;
}

nfds_t sources_list_wake_fds(struct evpipe_graph *graph, struct pollfd *wake_fds) {
    nfds_t count = 0;
    for (uint32_t i = 0; i < graph->source_count; i++) {
        const struct source *source = &graph->intake.sources[i];
        if (source->interface->wake_fds[0] >= 0 && is_wanted(source))
            wake_fds[count++] = (struct pollfd){.fd = source->interface->wake_fds[0], .events = POLLIN};
    }
    return count;
}
