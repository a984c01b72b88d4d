#include "sources.h"
#include "../base/clock.h"
#include "../filter/filter.h"

/* A smaller Rx burst costs more than it gains. */
#define EFFICIENT_RX_BURST 32u
/* The vector Rx functions of DPDK's drivers return nothing if they are asked for fewer packets. */
#define MIN_RX_BURST 8u
/* Polling an empty queue may take a system call. */
#define EMPTY_POLL_INTERVAL_CYCLES 20000

/*
 * Frames stay in the interface's ring while none of its Pipelines can run them. An interface that no Pipeline uses is
 * still polled, so that its packets are counted and do not go stale.
 */
static bool is_wanted(const struct intake *intake, const struct source *source) {
    bool wanted = source->ingress_count == 0;
    for (uint32_t i = 0; i < source->ingress_count && !wanted; i++)
        wanted = !LOAD_RELAXED(source->ingress[i]->graph->paused) && intake_may_run(intake, source->ingress[i]->graph);
    return wanted && !LOAD_RELAXED(source->interface->ended);
}

/*
 * Returns how far a backlog that applies backpressure is filled. Packets that run to completion at once are best read
 * one burst at a time, so that they stay in the first-level cache. Sorting them into buckets pays only for more.
 */
static uint32_t fill_level(const struct rx_queue *queue, const struct backlog *backlog) {
    uint32_t limit = LOAD_RELAXED(backlog->ingress->backlog_limit);
    bool wants_more =
        queue->source->ingress_count > 1 || backlog->receiver->is_scheduled || backlog->ingress->graph->has_shard_locks;
    return wants_more ? limit : RTE_MIN(limit, RX_BURST * queue->buffers_per_packet);
}

/* Any entry could match every packet, so the fullest entry that applies backpressure limits the Rx burst. */
static uint16_t burst_size(const struct intake *intake, const struct rx_queue *queue) {
    uint32_t room = MAX_BURST;
    for (uint32_t i = 0; i < queue->source->ingress_count; i++) {
        const struct ingress *ingress = queue->source->ingress[i];
        if (ingress->settings.drops)
            continue;
        const struct backlog *backlog = ingress->backlogs[intake->thread->index];
        uint32_t level = fill_level(queue, backlog);
        if (backlog->buffers + RTE_MIN(level, EFFICIENT_RX_BURST) > level)
            return 0;
        room = RTE_MIN(room, level - backlog->buffers);
    }
    if (unlikely(queue->buffers_per_packet > 1))
        room /= queue->buffers_per_packet;
    return (uint16_t)(room > RX_BURST ? RX_BURST : RTE_MAX(room, MIN_RX_BURST));
}

/* Some of a burst's packets, with their totals. */
struct arrivals {
    struct rte_mbuf **packets;
    uint16_t count;
    uint32_t buffers;
    uint64_t bytes;
};

static struct arrivals add_up(struct rte_mbuf **packets, uint16_t count) {
    struct arrivals arrivals = {.packets = packets, .count = count};
#pragma GCC unroll 4
    for (uint16_t i = 0; i < count; i++) {
        arrivals.bytes += packets[i]->pkt_len;
        arrivals.buffers += packets[i]->nb_segs;
    }
    for (uint16_t i = 0; unlikely(arrivals.buffers > count) && i < count; i++)
        packet_record_buffers(packets[i]);
    return arrivals;
}

/* Drops the last packets until the rest fit. An empty backlog takes one packet of any length. */
static void drop_overflow(const struct backlog *backlog, struct arrivals *arrivals, counter *counters) {
    uint32_t limit = LOAD_RELAXED(backlog->ingress->backlog_limit);
    uint16_t kept = arrivals->count;
    while (backlog->buffers + arrivals->buffers > limit && kept > !backlog->count)
        arrivals->buffers -= packet_buffers(arrivals->packets[--kept]);
    if (kept == arrivals->count)
        return;
    counter_add(&counters[EVPIPE_PIPELINE_COUNTER_OVERFLOW], arrivals->count - kept);
    rte_pktmbuf_free_bulk(arrivals->packets + kept, arrivals->count - kept);
    arrivals->count = kept;
}

static void add_to_backlog(struct backlog *backlog, struct arrivals arrivals, uint64_t now) {
    struct receiver *receiver = backlog->receiver;
    counter *counters = receiver->graph->counters[receiver->worker];
    counter_add(&counters[EVPIPE_PIPELINE_COUNTER_RECEIVED], arrivals.count);
    counter_add(&counters[EVPIPE_PIPELINE_COUNTER_BYTES], arrivals.bytes);
    if (backlog->ingress->settings.drops)
        drop_overflow(backlog, &arrivals, counters);
    if (backlog->first >= MAX_BACKLOG || !backlog->count) {
        memmove(backlog->packets, backlog->packets + backlog->first, backlog->count * sizeof *backlog->packets);
        backlog->first = 0;
    }
    memcpy(backlog->packets + backlog->first + backlog->count, arrivals.packets,
           arrivals.count * sizeof *backlog->packets);
    hop_count_enqueued(receiver->graph->hops, counters, arrivals.count);
    backlog->count += arrivals.count;
    backlog->buffers += arrivals.buffers;
    STORE_RELAXED(backlog->share.waiting, backlog->count);
    STORE_RELAXED(receiver->pending, LOAD_RELAXED(receiver->pending) + arrivals.count);
    latency_start(&backlog->sampler, arrivals.packets, arrivals.count, now);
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

static void dispatch(const struct intake *intake, const struct rx_queue *queue, struct arrivals left, uint64_t now) {
    const struct source *source = queue->source;
    counter_add(&queue->counters[EVPIPE_SOURCE_COUNTER_RECEIVED], left.count);
    counter_add(&queue->counters[EVPIPE_SOURCE_COUNTER_BYTES], left.bytes);
    for (uint32_t i = 0; i < source->ingress_count && left.count; i++) {
        const struct ingress *ingress = source->ingress[i];
        struct rte_mbuf *matching[RX_BURST];
        struct arrivals picked =
            ingress->match ? add_up(matching, pick(ingress->match, left.packets, left.count, matching)) : left;
        left.count -= picked.count;
        left.buffers -= picked.buffers;
        left.bytes -= picked.bytes;
        /* A paused Pipeline still matches its packets, so that they do not go to another Pipeline. */
        if (LOAD_RELAXED(ingress->graph->paused) && source->ingress_count > 1) {
            counter_add(&queue->counters[EVPIPE_SOURCE_COUNTER_PAUSED], picked.count);
            rte_pktmbuf_free_bulk(picked.packets, picked.count);
        } else if (picked.count) {
            add_to_backlog(ingress->backlogs[intake->thread->index], picked, now);
        }
    }
    if (left.count) {
        counter_add(&queue->counters[EVPIPE_SOURCE_COUNTER_UNMATCHED], left.count);
        rte_pktmbuf_free_bulk(left.packets, left.count);
    }
}

static bool poll_queue(const struct intake *intake, struct rx_queue *queue, uint64_t now) {
    struct evpipe_interface *interface = queue->source->interface;
    uint32_t buffers = 0;
    for (uint16_t max; buffers < MAX_BURST && (max = burst_size(intake, queue));) {
        struct rte_mbuf *packets[RX_BURST];
        uint16_t count = interface->ops->receive(interface, queue->index, packets, max);
        if (!count) {
            queue->next_poll = buffers ? 0 : now + EMPTY_POLL_INTERVAL_CYCLES;
            break;
        }
        struct arrivals arrivals = add_up(packets, count);
        queue->buffers_per_packet =
            likely(arrivals.buffers == count) ? 1 : (uint16_t)((arrivals.buffers + count - 1) / count);
        buffers += arrivals.buffers;
        dispatch(intake, queue, arrivals, now);
        if (arrivals.buffers < RTE_MIN(max, EFFICIENT_RX_BURST))
            break;
    }
    return buffers;
}

/* The first queue changes, because queues that share a backlog would otherwise leave no room for the later ones. */
bool sources_poll(struct intake *intake, uint64_t now, bool is_busy) {
    bool any = false;
    for (uint32_t left = intake->queue_count, at = intake->next_queue; left > 0; left--) {
        struct rx_queue *queue = &intake->queues[at];
        at = at + 1 == intake->queue_count ? 0 : at + 1;
        if ((is_busy && now < queue->next_poll) || !is_wanted(intake, queue->source) || !poll_queue(intake, queue, now))
            continue;
        if (!any)
            intake->next_queue = at;
        any = true;
    }
    if (unlikely(any && !LOAD_RELAXED(intake->thread->first_packet_ns)))
        intake->thread->first_packet_ns = monotonic_ns();
    return any;
}

nfds_t sources_list_wake_fds(const struct intake *intake, struct pollfd *wake_fds) {
    nfds_t count = 0;
    for (const struct rx_queue *queue = intake->queues; queue < intake->queues + intake->queue_count; queue++) {
        int fd = queue->source->interface->wake_fds[queue->index];
        if (fd >= 0 && is_wanted(intake, queue->source) && burst_size(intake, queue))
            wake_fds[count++] = (struct pollfd){.fd = fd, .events = POLLIN};
    }
    return count;
}
