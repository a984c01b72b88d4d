#include "hop.h"
#include "../graph/slot.h"
#include "../script/script_port.h"
#include "../stage/held.h"
#include "shard_locks.h"

_Static_assert(MAX_DEQUEUE_DEPTH <= STAGE_BURST && MAX_VECTOR_SIZE <= STAGE_BURST, "stages size their arrays by this");

/* A call of a stage, which is the context for the packets that the stage emits. */
struct stage_call {
    struct worker_context *worker;
    const struct stage_slot *slot;
    struct evpipe_stage *stage;
};

static uint16_t run_slots(struct worker_context *, const struct stage_slot *first, const struct hop *,
                          struct rte_mbuf **packets, uint16_t count);

void hop_send_along(struct worker_context *worker, const struct edge *edge, struct rte_mbuf **packets, uint16_t count) {
    if (!count)
        return;
    if (edge->egress) {
        tx_buffers_add(&worker->tx_buffers, edge->egress, packets, count);
    } else if (!worker->is_scheduled) {
        hop_run_to_completion(worker, edge->hop, packets, count);
    } else {
        struct event_origin origin = {worker->receiver,
                                      edge->priority < 0 ? worker->priority : (uint8_t)edge->priority};
        struct rte_event *events = worker_reserve_output(worker, count);
        uint16_t made = events_pack(edge->hop, origin, packets, count, events);
        hop_count_enqueued(edge->hop, worker->counters, count);
        script_ports_steer(edge->hop, events, made);
        worker->output_count += made;
    }
}

static bool is_exit(const struct stage_slot *slot, uint8_t verdict) {
    return (uint32_t)verdict - VERDICT_FIRST_EXIT < slot->exit_count;
}

/* A counting sort, which keeps each exit's packets in their order. */
static void take_exits(struct worker_context *worker, const struct stage_slot *slot, struct rte_mbuf **packets,
                       const uint8_t *verdicts, uint16_t count) {
    uint8_t ends[MAX_EXITS + 1];
    struct rte_mbuf *sorted[STAGE_BURST];
    memset(ends, 0, slot->exit_count + 1);
    for (uint16_t i = 0; i < count; i++)
        if (is_exit(slot, verdicts[i]))
            ends[verdicts[i] - VERDICT_FIRST_EXIT + 1]++;
    for (uint32_t exit = 1; exit < slot->exit_count; exit++)
        ends[exit] += ends[exit - 1];
    for (uint16_t i = 0; i < count; i++)
        if (is_exit(slot, verdicts[i]))
            sorted[ends[verdicts[i] - VERDICT_FIRST_EXIT]++] = packets[i];
    for (uint32_t exit = 0, start = 0; exit < slot->exit_count; start = ends[exit++])
        hop_send_along(worker, &slot->exits[exit], sorted + start, (uint16_t)(ends[exit] - start));
}

/* Frees the dropped packets, moves those that passed to the front, and returns how many passed. */
static uint16_t keep_passed(const struct stage_call *call, struct rte_mbuf **packets, const uint8_t *verdicts,
                            uint16_t count) {
    struct rte_mbuf *dropped[STAGE_BURST];
    counter *drops = call->stage->workers[call->worker->thread->index].drops;
    uint16_t kept = 0, dropped_count = 0;
    for (uint16_t i = 0; i < count; i++) {
        uint8_t verdict = verdicts[i];
        if (!verdict) {
            packets[kept++] = packets[i];
        } else if (!is_exit(call->slot, verdict)) {
            counter_add(&drops[verdict <= call->stage->drop_reasons ? verdict : 0], 1);
            dropped[dropped_count++] = packets[i];
        }
    }
    if (dropped_count) {
        call->worker->finished_buffers += packets_buffers(dropped, dropped_count);
        rte_pktmbuf_free_bulk(dropped, dropped_count);
    }
    return kept;
}

/* Returns whether the packets all have this verdict. Tests eight verdicts at a time. */
static bool all_have_verdict(const uint8_t *verdicts, uint16_t count, uint8_t verdict) {
    uint64_t wanted = verdict * UINT64_C(0x0101010101010101), differences = 0;
    uint16_t at = 0;
    for (uint64_t some; at + sizeof some <= count; at += sizeof some) {
        memcpy(&some, verdicts + at, sizeof some);
        differences |= some ^ wanted;
    }
    for (; at < count; at++)
        differences |= verdicts[at] ^ verdict;
    return !differences;
}

/* Acts on a stage's verdicts. Leaves the packets that passed at the front, and returns their number. */
static uint16_t apply_verdicts(const struct stage_call *call, struct rte_mbuf **packets, const uint8_t *verdicts,
                               uint16_t count) {
    const struct stage_slot *slot = call->slot;
    const struct evpipe_graph *graph = slot->hop->graph;
    unsigned keys = call->worker->is_scheduled ? graph->flow_keys : graph->shard_keys;
    /* This comes before the exits, because the hops that they lead to use the flow ids too. */
    if (slot->settings.changes_flow && keys)
        flow_identify(packets, count, keys);
    if (!count || all_have_verdict(verdicts, count, verdicts[0])) {
        if (!count || !verdicts[0])
            return count;
        if (is_exit(slot, verdicts[0])) {
            hop_send_along(call->worker, &slot->exits[verdicts[0] - VERDICT_FIRST_EXIT], packets, count);
            return 0;
        }
    }
    if (slot->exit_count)
        take_exits(call->worker, slot, packets, verdicts, count);
    return keep_passed(call, packets, verdicts, count);
}

static void send_emitted(void *context, struct rte_mbuf **packets, const uint8_t *verdicts, uint16_t count,
                         uint32_t buffers) {
    const struct stage_call *call = context;
    struct worker_context *worker = call->worker;
    const struct hop *hop = call->slot->hop;
    if (worker->is_scheduled) {
        hop->graph->in_flight += buffers;
        worker->receiver->results.finished -= buffers;
    }
    stage_forget_headers(call->stage, packets, count);
    /* A packet that the stage made has no flow ids yet, and one that it held may have only those of another path. */
    if (hop->graph->flow_keys && !call->slot->settings.changes_flow && !call->slot->settings.emits_only_copies)
        flow_identify(packets, count, hop->graph->flow_keys);
    uint16_t left = apply_verdicts(call, packets, verdicts, count);
    hop_send_along(worker, &hop->next, packets, run_slots(worker, call->slot + 1, hop, packets, left));
    /* The Tx buffers count packets, and would hold too many mbufs of long ones. */
    if (buffers > count)
        tx_buffers_flush(&worker->tx_buffers);
}

static struct stage_worker *prepare_call(struct stage_call *call, struct rte_mbuf **packets, uint8_t *verdicts,
                                         uint16_t count) {
    const struct hop *hop = call->slot->hop;
    struct stage_worker *own = &call->stage->workers[call->worker->thread->index];
    own->burst.packets = packets;
    own->burst.count = count;
    own->burst.verdicts = verdicts;
    own->burst.flow_key = hop->settings.flow_key;
    own->held.send = send_emitted;
    own->held.context = call;
    own->held.in_flight = call->worker->is_scheduled && hop->leads_to_hop && !call->slot->settings.emits_only_copies
                              ? &hop->graph->in_flight
                              : NULL;
    own->held.window = LOAD_RELAXED(hop->graph->window);
    return own;
}

/* `before` is the worker's `stage_cycles` at the start, so that later stages that ran emitted packets are left out. */
static uint64_t record_cycles(const struct stage_call *call, uint64_t began, uint64_t before) {
    struct worker_context *worker = call->worker;
    uint64_t now = rte_get_timer_cycles(), cycles = now - began - (worker->stage_cycles - before);
    counter_add(&worker->counters[call->slot->settings.counters + EVPIPE_SLOT_COUNTER_CYCLES], cycles);
    worker->stage_cycles += cycles;
    return now;
}

/* Leaves the packets that passed at the front, in their order, and returns their number. */
static uint16_t run_slots(struct worker_context *worker, const struct stage_slot *first, const struct hop *hop,
                          struct rte_mbuf **packets, uint16_t count) {
    uint64_t now = 0;
    for (const struct stage_slot *slot = first; count && slot < hop->slots + hop->slot_count; slot++) {
        uint8_t verdicts[STAGE_BURST] = {0};
        struct stage_call call = {worker, slot, atomic_load_explicit(&slot->stage, memory_order_acquire)};
        struct stage_worker *own = prepare_call(&call, packets, verdicts, count);
        uint64_t began = now ? now : rte_get_timer_cycles(), before = worker->stage_cycles;
        if (slot->settings.step == EVPIPE_STEP_PROCESS)
            slot_record_input(slot, worker->counters, packets, count);
        stage_step(call.stage, slot->settings.step)(call.stage->state, &own->burst);
        if (unlikely(own->held.is_used))
            count = held_finish_call(own, packets, &worker->finished_buffers);
        stage_forget_headers(call.stage, packets, count);
        now = record_cycles(&call, began, before);
        uint16_t passed = apply_verdicts(&call, packets, verdicts, count);
        /* The time that the exits took is not the next stage's. */
        if (passed < count)
            now = 0;
        count = passed;
    }
    return count;
}

static uint16_t run_stages(struct worker_context *worker, const struct hop *hop, struct rte_mbuf **packets,
                           uint16_t count) {
    if (hop->slot_count || hop == hop->graph->hops)
        counter_add(&worker->thread->packets, count);
    return run_slots(worker, hop->slots, hop, packets, count);
}

uint16_t hop_run_scheduled(struct worker_context *worker, const struct hop *hop, struct rte_mbuf **packets,
                           uint16_t count) {
    hop_count_dequeued(hop, worker->counters, count);
    if (unlikely(LOAD_RELAXED(hop->graph->phase) == EVPIPE_PHASE_DISCARDING)) {
        counter_add(&worker->counters[EVPIPE_PIPELINE_COUNTER_DRAIN_TIMEOUT], count);
        worker->finished_buffers += packets_buffers(packets, count);
        rte_pktmbuf_free_bulk(packets, count);
        return 0;
    }
    /* Another receiver may be running the same shards to completion. */
    uint64_t shards = hop->shard_locks ? shards_of(hop, packets, count) : 0;
    shards_lock(hop, shards, worker->thread->index);
    count = run_stages(worker, hop, packets, count);
    shards_unlock(hop, shards);
    return count;
}

/*
 * Each burst is sent on before the next runs, or packets that a stage emits would overtake it. `shards` are unlocked
 * once the last burst's stages have run, so that other workers need not wait for its later hops.
 */
static void run_and_send(struct worker_context *worker, const struct hop *hop, struct rte_mbuf **packets,
                         uint16_t count, uint64_t shards) {
    for (; count > STAGE_BURST; packets += STAGE_BURST, count -= STAGE_BURST)
        hop_send_along(worker, &hop->next, packets, run_stages(worker, hop, packets, STAGE_BURST));
    uint16_t passed = run_stages(worker, hop, packets, count);
    shards_unlock(hop, shards);
    hop_send_along(worker, &hop->next, packets, passed);
}

/* Runs the packets one shard at a time, and comes back later to a shard that another worker has. */
static __rte_noinline void run_by_shard(struct worker_context *worker, const struct hop *hop, struct rte_mbuf **packets,
                                        uint16_t count, uint64_t shards) {
    uint16_t ends[MAX_SHARDS + 1] = {0};
    struct rte_mbuf *sorted[MAX_BURST];
    for (uint16_t i = 0; i < count; i++)
        ends[event_bucket(hop, packets[i]) + 1]++;
    for (uint32_t shard = 1; shard < hop->settings.buckets; shard++)
        ends[shard] += ends[shard - 1];
    for (uint16_t i = 0; i < count; i++)
        sorted[ends[event_bucket(hop, packets[i])]++] = packets[i];

    for (unsigned spins = 0; shards;) {
        uint64_t before = shards;
        for (uint64_t untried = shards; untried; untried &= untried - 1) {
            int shard = __builtin_ctzll(untried);
            if (!shard_try_lock(&hop->shard_locks[shard], worker->thread->index))
                continue;
            uint16_t start = shard ? ends[shard - 1] : 0;
            run_and_send(worker, hop, sorted + start, ends[shard] - start, RTE_BIT64(shard));
            shards &= ~RTE_BIT64(shard);
        }
        if (shards == before)
            shard_wait(&spins);
    }
}

void hop_run_to_completion(struct worker_context *worker, const struct hop *hop, struct rte_mbuf **packets,
                           uint16_t count) {
    uint64_t shards = hop->shard_locks ? shards_of(hop, packets, count) : 0;
    if (!shards_are_local(hop, shards, worker->thread->index)) {
        run_by_shard(worker, hop, packets, count, shards);
        return;
    }
    shards_lock(hop, shards, worker->thread->index);
    run_and_send(worker, hop, packets, count, shards);
}

void hop_run_timer(struct worker_context *worker, struct timer timer) {
    const struct hop *hop = timer.slot->hop;
    struct stage_call call = {worker, timer.slot, atomic_load_explicit(&timer.slot->stage, memory_order_acquire)};
    const struct evpipe_plugin *contract = &call.stage->kind.contract;
    __typeof__(contract->flush) hook = timer.is_flush ? contract->flush : contract->on_timer;
    if (!hook)
        return;
    uint64_t shards = hop->shard_locks ? RTE_BIT64(timer.shard) : 0;
    shards_lock(hop, shards, worker->thread->index);
    struct stage_worker *own = prepare_call(&call, NULL, NULL, 0);
    uint64_t began = rte_get_timer_cycles(), before = worker->stage_cycles;
    hook(call.stage->state, &own->burst, timer.shard);
    if (own->held.is_used)
        held_finish_call(own, NULL, &worker->finished_buffers);
    record_cycles(&call, began, before);
    shards_unlock(hop, shards);
}
