#include "hop.h"
#include "../graph/slot.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"
#include "prefetch.h"

_Static_assert(MAX_DEQUEUE_DEPTH <= STAGE_BURST && MAX_VECTOR_SIZE <= STAGE_BURST, "stages size their arrays by this");

static void flush_output(struct worker_context *worker) {
    tx_buffers_flush(&worker->tx_buffers);
    script_ports_steer(worker->thread->graph, worker->output_events, worker->output_count);
    scheduler_enqueue_all(worker->thread->graph, worker->port, worker->output_events, worker->output_count);
    worker->output_count = 0;
}

static struct rte_event *reserve_output(struct worker_context *worker, uint16_t count) {
    if (worker->output_count + count > (int)RTE_DIM(worker->output_events))
        flush_output(worker);
    return worker->output_events + worker->output_count;
}

static void add_output(struct worker_context *worker, struct rte_event event) {
    *reserve_output(worker, 1) = event;
    worker->output_count++;
}

static struct rte_event released(struct rte_event event) {
    event.op = RTE_EVENT_OP_RELEASE;
    return event;
}

/* Sends packets along an edge, in new events or to a Tx buffer. The caller must release their old events. */
static void send_along(struct worker_context *worker, const struct edge *edge, uint8_t priority,
                       struct rte_mbuf **packets, uint16_t count) {
    if (!count)
        return;
    if (edge->egress) {
        tx_buffers_add(&worker->tx_buffers, edge->egress, packets, count);
        return;
    }
    hop_count_enqueued(edge->hop, worker->thread->counters, count);
    struct rte_event *events = reserve_output(worker, count);
    worker->output_count +=
        events_pack(edge->hop, edge->priority < 0 ? priority : (uint8_t)edge->priority, packets, count, events);
}

static bool is_exit(const struct stage_slot *slot, uint8_t verdict) {
    return (uint32_t)verdict - VERDICT_FIRST_EXIT < slot->exit_count;
}

/* A counting sort, which keeps each exit's packets in their order. */
static void take_exits(struct worker_context *worker, const struct stage_slot *slot, uint8_t priority,
                       const struct evpipe_burst *burst) {
    uint8_t ends[MAX_EXITS + 1];
    struct rte_mbuf *sorted[STAGE_BURST];
    memset(ends, 0, slot->exit_count + 1);
    for (uint16_t i = 0; i < burst->count; i++)
        if (is_exit(slot, burst->verdicts[i]))
            ends[burst->verdicts[i] - VERDICT_FIRST_EXIT + 1]++;
    for (uint32_t exit = 1; exit < slot->exit_count; exit++)
        ends[exit] += ends[exit - 1];
    for (uint16_t i = 0; i < burst->count; i++)
        if (is_exit(slot, burst->verdicts[i]))
            sorted[ends[burst->verdicts[i] - VERDICT_FIRST_EXIT]++] = burst->packets[i];
    for (uint32_t exit = 0, start = 0; exit < slot->exit_count; start = ends[exit++])
        send_along(worker, &slot->exits[exit], priority, sorted + start, (uint16_t)(ends[exit] - start));
}

/* Frees the dropped packets, moves those that passed to the front, and returns how many passed. */
static uint16_t keep_passed(struct worker_context *worker, const struct hop *hop, const struct stage_slot *slot,
                            const struct evpipe_stage *stage, struct rte_mbuf **packets, uint16_t count) {
    struct rte_mbuf *dropped[STAGE_BURST];
    counter *drops = stage->workers[worker->thread->index].drops;
    uint16_t kept = 0, dropped_count = 0;
    for (uint16_t i = 0; i < count; i++) {
        uint8_t verdict = worker->verdicts[i];
        if (!verdict) {
            packets[kept++] = packets[i];
        } else if (!is_exit(slot, verdict)) {
            counter_add(&drops[verdict <= stage->drop_reasons ? verdict : 0], 1);
            dropped[dropped_count++] = packets[i];
        }
    }
    memset(worker->verdicts, 0, count);
    if (dropped_count) {
        rte_pktmbuf_free_bulk(dropped, dropped_count);
        counter_add(&worker->thread->finished[hop->pipeline->index], dropped_count);
    }
    return kept;
}

/* Tests eight verdicts at a time. The verdicts past the end of the burst are always 0. */
static bool has_verdicts(const struct worker_context *worker, uint16_t count) {
    uint64_t any = 0;
    for (size_t at = 0; at < count; at += sizeof any) {
        uint64_t some;
        memcpy(&some, worker->verdicts + at, sizeof some);
        any |= some;
    }
    return any;
}

/* Leaves the packets that passed at the front, in their order, and returns their number. */
static uint16_t run_stages(struct worker_context *worker, const struct hop *hop, uint8_t priority,
                           struct rte_mbuf **packets, uint16_t count) {
    struct thread *thread = worker->thread;
    thread->shares[hop->pipeline->index].processed += count;
    counter_add(&thread->counters[hop->settings.counters + EVPIPE_HOP_COUNTER_DEQUEUED], count);
    worker->had_packets = true;
    if (!hop->slot_count)
        return count;
    for (uint16_t i = 0; device.settings.workers > 1 && i < count; i++)
        prefetch_to_write(rte_pktmbuf_mtod(packets[i], void *));
    uint16_t left = count;
    for (const struct stage_slot *slot = hop->slots; left && slot < hop->slots + hop->slot_count; slot++) {
        struct evpipe_stage *stage = atomic_load_explicit(&slot->stage, memory_order_acquire);
        struct evpipe_burst *burst = &stage->workers[thread->index].burst;
        burst->packets = packets;
        burst->count = left;
        burst->verdicts = worker->verdicts;
        burst->flow_key = hop->settings.flow_key;
        slot_record_input(slot, thread->counters, packets, left);
        (slot->settings.completes ? stage->kind.complete : stage->kind.contract.process)(stage->state, burst);
        /* This comes before the exits, because the hops that they lead to use the flow ids too. */
        if (slot->settings.changes_flow && hop->pipeline->flow_keys)
            flow_identify(packets, left, hop->pipeline->flow_keys, false);
        if (has_verdicts(worker, left)) {
            if (slot->exit_count)
                take_exits(worker, slot, priority, burst);
            left = keep_passed(worker, hop, slot, stage, packets, left);
        }
    }
    counter_add(&thread->packets, count);
    worker->cycles += count * LOAD_RELAXED(hop->pipeline->cycles_per_packet);
    return left;
}

static void run_vector(struct worker_context *worker, const struct hop *hop, const struct rte_event *event) {
    struct rte_event_vector *vector = event->vec;
    const struct hop *next = hop->next.hop;
    uint16_t left = vector->nb_elem = run_stages(worker, hop, event->priority, vector->mbufs, vector->nb_elem);
    if (left && next && !hop->settings.splits_vectors) {
        uint64_t header =
            event_header(next, RTE_EVENT_OP_FORWARD, next->event_type | RTE_EVENT_TYPE_VECTOR, event->priority);
        hop_count_enqueued(next, worker->thread->counters, left);
        add_output(worker, event_make(header, event_bucket(next, vector->mbufs[0]), vector));
        return;
    }
    send_along(worker, &hop->next, event->priority, vector->mbufs, left);
    add_output(worker, released(*event));
    rte_mempool_put(device.vector_pool, vector);
}

static bool are_alike(const struct rte_event *one, const struct rte_event *other) {
    return one->queue_id == other->queue_id && one->event_type == other->event_type && one->priority == other->priority;
}

/* Runs the leading single-packet events of this hop as one burst, and returns their number. */
static uint16_t run_singles(struct worker_context *worker, const struct hop *hop, const struct rte_event *events,
                            uint16_t max) {
    struct rte_mbuf *packets[MAX_DEQUEUE_DEPTH];
    uint16_t count = 0;
    for (; count < max && are_alike(&events[count], events); count++)
        packets[count] = events[count].mbuf;
    uint16_t left = run_stages(worker, hop, events->priority, packets, count);
    struct rte_event *output_events = reserve_output(worker, count);
    worker->output_count += count;

    const struct hop *next = hop->next.hop;
    if (!next) {
        for (uint16_t i = 0; i < count; i++)
            output_events[i] = released(events[i]);
        send_along(worker, &hop->next, events->priority, packets, left);
        return count;
    }
    hop_count_enqueued(next, worker->thread->counters, left);
    uint64_t header = event_header(next, RTE_EVENT_OP_FORWARD, next->event_type, events->priority);
    for (uint16_t i = 0, passed = 0; i < count; i++) {
        struct rte_mbuf *packet = events[i].mbuf;
        if (passed < left && packets[passed] == packet) {
            output_events[i] = event_make(header, event_bucket(next, packet), packet);
            passed++;
        } else {
            output_events[i] = released(events[i]);
        }
    }
    return count;
}

static void run_timer(struct worker_context *worker, const struct hop *hop, const struct rte_event *event) {
    for (const struct stage_slot *slot = hop->slots; slot < hop->slots + hop->slot_count; slot++) {
        const struct evpipe_stage *stage = atomic_load_explicit(&slot->stage, memory_order_acquire);
        if (stage->kind.expire)
            stage->kind.expire(stage->state, &stage->workers[worker->thread->index].burst, event->flow_id);
    }
    add_output(worker, released(*event));
    counter_add(&worker->thread->timers_finished, 1);
}

uint64_t hop_run_events(struct worker_context *worker, uint8_t port, const struct rte_event *events, uint16_t count) {
    const struct hop *hops = worker->thread->graph->hops;
    worker->port = port;
    worker->cycles = 0;
    worker->had_packets = false;
    if (device.settings.workers > 1)
        prefetch_mbufs(events, count);
    for (uint16_t i = 0; i < count;) {
        const struct hop *hop = &hops[events[i].queue_id];
        if (event_is_vector(&events[i]))
            run_vector(worker, hop, &events[i++]);
        else if (unlikely(events[i].event_type == RTE_EVENT_TYPE_TIMER))
            run_timer(worker, hop, &events[i++]);
        else
            i += run_singles(worker, hop, events + i, count - i);
    }
    flush_output(worker);
    return worker->cycles;
}
