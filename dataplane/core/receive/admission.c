/*
 * Among its backlogs of the highest priority, a worker serves the one that is furthest behind its weighted share of the
 * worker. Scheduled packets take the time of all workers, so their entries also keep shares of the scheduler, in the
 * same way. Each Pipeline has a window that limits its mbufs in the scheduler, so forwarding always finds room.
 */
#include "admission.h"
#include "../graph/events.h"
#include "sources.h"

/* A worker runs about this much of one Pipeline's work before it polls and chooses again. */
#define BATCH_CYCLES 100000
/* Transmitting may take this many times longer, because a kernel interface is much slower with small bursts. */
#define TX_BATCH_FACTOR 8
#define SAMPLE_CYCLES 200000
/* Receiving is shared by the Pipelines of an interface, and so is not measured for each. */
#define RX_CYCLES_PER_BUFFER 40
/* A batch that takes this many times its estimate was probably preempted, and is charged no more. */
#define MAX_OVERRUN 4
/* An entry may be this far ahead of another in the scheduler, so that both keep packets in flight. */
#define SLACK_CYCLES_PER_WORKER 500000.0
/* An entry that overtakes may fill only this fraction of its window, so that it uses only idle time. */
#define OVERTAKING_DIVISOR 4
/* After a rebalancing, a starved worker needs this long to get its new flows. */
#define REBALANCING_INTERVAL_CYCLES 400000

/* Guards the `lead` of every entry's share of the scheduler. */
static struct {
    atomic_bool is_locked;
} __rte_cache_aligned scheduler_shares;

static bool try_lock_shares(void) {
    return !atomic_exchange_explicit(&scheduler_shares.is_locked, true, memory_order_acquire);
}

static void unlock_shares(void) {
    atomic_store_explicit(&scheduler_shares.is_locked, false, memory_order_release);
}

/* Returns the backlog's first packets, as many as have `buffers` mbufs between them, but at least one. */
static struct admission first_packets(struct backlog *backlog, uint16_t max, uint32_t buffers) {
    struct admission admission = {.backlog = backlog, .packets = backlog->packets + backlog->first};
    uint32_t count = RTE_MIN(backlog->count, max);
    if (likely(backlog->buffers == backlog->count)) {
        admission.buffers = admission.count = (uint16_t)RTE_MIN(count, buffers);
        return admission;
    }
    for (; admission.count < count; admission.count++) {
        uint16_t more = packet_buffers(admission.packets[admission.count]);
        if (admission.count && admission.buffers + more > buffers)
            break;
        admission.buffers += more;
    }
    return admission;
}

static void remove_from_backlog(const struct admission *admission) {
    struct backlog *backlog = admission->backlog;
    backlog->first += admission->count;
    backlog->count -= admission->count;
    backlog->buffers -= admission->buffers;
    STORE_RELAXED(backlog->share.waiting, backlog->count);
}

/* The agent sees the graph as empty only after this, so the packets must have left or be counted as in flight. */
static void clear_pending(const struct admission *admission) {
    struct receiver *receiver = admission->backlog->receiver;
    atomic_store_explicit(&receiver->pending, LOAD_RELAXED(receiver->pending) - admission->count, memory_order_release);
}

/* With script threads, a full window does not mean that the workers are busy, so other entries need not wait. */
static void set_waits_for_scheduler(struct backlog *backlog, bool waits) {
    waits &= !backlog->ingress->graph->script_port_count;
    if (waits == backlog->waits_for_scheduler)
        return;
    backlog->waits_for_scheduler = waits;
    atomic_fetch_add_explicit(&backlog->ingress->share.waiting, waits ? 1 : UINT32_MAX, memory_order_relaxed);
}

static void discard(struct backlog *backlog) {
    struct admission all = first_packets(backlog, UINT16_MAX, UINT32_MAX);
    const struct receiver *receiver = backlog->receiver;
    counter *counters = receiver->graph->counters[receiver->worker];
    counter_add(&counters[EVPIPE_PIPELINE_COUNTER_DRAIN_TIMEOUT], all.count);
    hop_count_dequeued(receiver->graph->hops, counters, all.count);
    rte_pktmbuf_free_bulk(all.packets, all.count);
    remove_from_backlog(&all);
    set_waits_for_scheduler(backlog, false);
    clear_pending(&all);
}

/* This ignores rank, because a backlog of a low priority may never get its turn. */
static void discard_after_deadlines(const struct intake *intake) {
    for (uint32_t i = 0; i < intake->backlog_count; i++) {
        struct backlog *backlog = intake->backlogs[i];
        if (backlog->count && unlikely(LOAD_RELAXED(backlog->receiver->graph->phase) == EVPIPE_PHASE_DISCARDING))
            discard(backlog);
    }
}

/* Returns whether an entry that waits for the scheduler goes first. Comparing weights needs the lock. */
static bool must_yield(const struct dispatch *dispatch, const struct share *own, bool by_weight) {
    for (uint32_t i = 0; i < dispatch->share_count; i++) {
        const struct share *other = dispatch->shares[i];
        if (other != own && LOAD_RELAXED(other->waiting) &&
            (by_weight ? share_goes_before(other, own, SLACK_CYCLES_PER_WORKER * device.settings.workers)
                       : other->priority < own->priority))
            return true;
    }
    return false;
}

/*
 * The scheduler moves a flow only when the flow has no packet in flight, which never happens under load, so flows can
 * pile up on one worker for good. When a worker is starved and the window is full, admission therefore pauses until the
 * window is empty, and the scheduler then assigns all flows again.
 */
static bool is_rebalancing(struct intake *intake, struct evpipe_graph *graph, bool is_full, uint64_t now) {
    if (!LOAD_RELAXED(graph->rebalancing)) {
        if (is_full && LOAD_RELAXED(threads.starved) && now - intake->rebalanced_at > REBALANCING_INTERVAL_CYCLES)
            STORE_RELAXED(graph->rebalancing, true);
        return false;
    }
    if (LOAD_RELAXED(graph->in_flight))
        return true;
    STORE_RELAXED(graph->rebalancing, false);
    intake->rebalanced_at = now;
    return false;
}

/* Returns 0 until a good part of the window is free, because packets admitted singly would travel in vectors of one. */
static uint32_t room_for(const struct backlog *backlog, uint16_t max, uint32_t in_flight, uint32_t divisor) {
    const struct evpipe_graph *graph = backlog->receiver->graph;
    uint32_t window = (receiver_window(backlog->receiver) + divisor - 1) / divisor;
    uint32_t shared_window = LOAD_RELAXED(graph->window), shared_in_flight = LOAD_RELAXED(graph->in_flight);
    if (in_flight >= window || shared_in_flight >= shared_window)
        return 0;
    uint32_t room = RTE_MIN(window - in_flight, shared_window - shared_in_flight);
    return room >= RTE_MIN(backlog->buffers, max) || room >= window / 4 ? room : 0;
}

static struct admission admit_to_scheduler(struct intake *intake, struct backlog *backlog, uint16_t max, uint64_t now) {
    const struct dispatch *dispatch = intake->dispatch;
    struct receiver *receiver = backlog->receiver;
    uint32_t in_flight = intake_in_flight(intake, receiver), room = room_for(backlog, max, in_flight, 1);
    if (is_rebalancing(intake, receiver->graph, receiver->graph->can_rebalance && !room, now))
        room = 0;
    bool competes = dispatch->share_count > 1;
    if (!room || (competes && !try_lock_shares()))
        return (struct admission){0};

    /* The entry that goes first may have too few flows or workers to keep all workers busy. */
    if (competes && must_yield(dispatch, &backlog->ingress->share, true)) {
        bool has_idle_worker = LOAD_RELAXED(threads.underused) & LOAD_RELAXED(threads.starved);
        room = has_idle_worker ? room_for(backlog, max, in_flight, OVERTAKING_DIVISOR) : 0;
    }
    struct admission admission = room ? first_packets(backlog, max, room) : (struct admission){0};
    if (admission.count && !intake_reserve_window(intake, receiver, admission.buffers)) {
        /* Other entries could keep the window too full for a long packet, so it is emptied as for a rebalancing. */
        if (admission.buffers > LOAD_RELAXED(receiver->graph->window) / 4 && admission.count == 1)
            STORE_RELAXED(receiver->graph->rebalancing, true);
        admission.count = 0;
    }
    uint64_t cycles = admission.buffers * (receiver->cost.estimate.total + RX_CYCLES_PER_BUFFER);
    if (competes && admission.count) {
        share_charge(dispatch->shares, dispatch->share_count, &backlog->ingress->share, cycles);
        share_charge(intake->shares, intake->backlog_count, &backlog->share, cycles);
    }
    if (competes)
        unlock_shares();
    admission.is_scheduled = true;
    return admission;
}

static uint32_t batch_buffers(const struct cost *cost) {
    uint64_t each = RTE_MAX(cost->estimate.stages, cost->estimate.total / TX_BATCH_FACTOR);
    return cost_buffers_within(cost, each, BATCH_CYCLES, MAX_BURST);
}

static struct admission admit_from(struct intake *intake, struct backlog *backlog, uint16_t max, uint64_t now) {
    struct receiver *receiver = backlog->receiver;
    struct admission admission = {0};
    bool is_ready = intake_choose_path(intake, receiver);
    if (is_ready && receiver->is_scheduled) {
        admission = admit_to_scheduler(intake, backlog, max, now);
        intake->load.was_blocked |= !admission.count && receiver->graph->shape.runs_to_completion;
    } else if (is_ready && !(intake->dispatch->has_unequal_shares && LOAD_RELAXED(threads.scheduling) &&
                             !(LOAD_RELAXED(threads.underused) & RTE_BIT64(receiver->worker)) &&
                             must_yield(intake->dispatch, &backlog->ingress->share, false))) {
        admission = first_packets(backlog, max, batch_buffers(&receiver->cost));
    }
    set_waits_for_scheduler(backlog, is_ready && receiver->is_scheduled && backlog->count > admission.count);
    return admission;
}

/* Returns the index of the first in rank among the backlogs that have packets and are not yet `tried`, or -1. */
static int next_in_rank(const struct intake *intake, const bool *tried) {
    int first = -1;
    for (uint32_t i = 0; i < intake->backlog_count; i++)
        if (intake->backlogs[i]->count && !tried[i] &&
            (first < 0 || share_goes_before(intake->shares[i], intake->shares[first], 0)))
            first = (int)i;
    return first;
}

struct admission admit_next(struct intake *intake, uint16_t max, uint64_t now) {
    struct admission admission = {0};
    bool tried[RTE_DIM(intake->backlogs)];
    memset(tried, 0, intake->backlog_count);
    discard_after_deadlines(intake);
    for (int next; !admission.count && (next = next_in_rank(intake, tried)) >= 0; tried[next] = true)
        admission = admit_from(intake, intake->backlogs[next], max, now);
    if (!admission.count)
        return admission;

    const struct evpipe_graph *graph = admission.backlog->ingress->graph;
    remove_from_backlog(&admission);
    if (admission.is_scheduled)
        clear_pending(&admission);
    else
        hop_count_dequeued(graph->hops, graph->counters[intake->thread->index], admission.count);
    unsigned keys = admission.is_scheduled ? graph->flow_keys : graph->shard_keys;
    /* By default a NIC takes the hash modulo its number of queues, and there is a receiver for each queue. */
    uint16_t queue_bits = rte_is_power_of_2(graph->receiver_count) ? (uint16_t)(graph->receiver_count - 1) : 0;
    if (keys && graph->trusts_rss_hash)
        flow_identify_by_rss(admission.packets, admission.count, queue_bits);
    else if (keys)
        flow_identify(admission.packets, admission.count, keys);
    return admission;
}

void admission_complete(struct intake *intake, const struct admission *admission, uint64_t cycles,
                        uint64_t stage_cycles) {
    struct backlog *backlog = admission->backlog;
    struct cost *cost = &backlog->receiver->cost;
    clear_pending(admission);
    cost_record(cost, admission->buffers, cycles, stage_cycles, SAMPLE_CYCLES);
    intake->load.own_cycles += cycles;
    if (backlog->count || admission->buffers >= RX_BURST)
        intake->load.behind_cycles += cycles;
    if (intake->backlog_count == 1)
        return;
    uint64_t expected = admission->buffers * (cost->estimate.total + RX_CYCLES_PER_BUFFER);
    cycles += admission->buffers * RX_CYCLES_PER_BUFFER;
    share_charge(intake->shares, intake->backlog_count, &backlog->share, RTE_MIN(cycles, MAX_OVERRUN * expected));
}
