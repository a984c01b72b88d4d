#include "held.h"
#include "../packet/packet_make.h"

/* A worker takes this fraction of its even share of the budget at a time, so that it seldom writes the shared count. */
#define CREDIT_DIVISOR 8
/* Emitted packets are sent on at the latest when they have this many mbufs. */
#define MAX_EMITTED_BUFFERS 256

enum fate {
    FATE_IN_BURST,
    FATE_HELD,
    FATE_CONSUMED
};

static struct stage_worker *worker_of(const struct evpipe_burst *burst) {
    return (struct stage_worker *)(uintptr_t)burst;
}

static uint32_t credit_quantum(const struct evpipe_stage *stage) {
    return LOAD_RELAXED(stage->budget) / (CREDIT_DIVISOR * stage->worker_count);
}

/* A stage that holds nothing may exceed a small budget with one long packet. */
static bool take_credits(struct stage_worker *own, uint32_t buffers) {
    struct evpipe_stage *stage = own->stage;
    uint32_t credits = own->held.credits;
    if (credits < buffers) {
        uint32_t budget = LOAD_RELAXED(stage->budget), taken = LOAD_RELAXED(stage->budget_taken),
                 needed = buffers - credits, more;
        do {
            if (taken + needed > budget && (taken > credits || !budget))
                return false;
            more = needed + credit_quantum(stage);
            more = taken + more <= budget ? more : needed;
        } while (!atomic_compare_exchange_weak(&stage->budget_taken, &taken, taken + more));
        credits += more;
    }
    own->held.credits = credits - buffers;
    return true;
}

static void return_credits(struct stage_worker *own, uint32_t buffers) {
    uint32_t quantum = credit_quantum(own->stage);
    if ((own->held.credits += buffers) <= 2 * quantum)
        return;
    own->stage->budget_taken -= own->held.credits - quantum;
    own->held.credits = quantum;
}

static struct rte_mbuf *mark_held(struct stage_worker *own, struct rte_mbuf *packet) {
    STORE_RELAXED(packet_metadata(packet)->holder, own->stage);
    counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_HELD], 1);
    return packet;
}

static bool is_in_burst(const struct evpipe_burst *burst, uint32_t packet) {
    return packet < burst->count && worker_of(burst)->held.fates[packet] == FATE_IN_BURST;
}

void held_consume(const struct evpipe_burst *burst, uint32_t packet) {
    if (!is_in_burst(burst, packet))
        return;
    worker_of(burst)->held.fates[packet] = FATE_CONSUMED;
    worker_of(burst)->held.is_used = true;
}

struct rte_mbuf *held_take(const struct evpipe_burst *burst, uint32_t packet) {
    struct stage_worker *own = worker_of(burst);
    if (!is_in_burst(burst, packet))
        return NULL;
    if (!take_credits(own, packet_buffers(burst->packets[packet]))) {
        counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_FAILED_HOLDS], 1);
        return NULL;
    }
    own->held.taken_buffers += packet_buffers(burst->packets[packet]);
    own->held.fates[packet] = FATE_HELD;
    own->held.is_used = true;
    return mark_held(own, burst->packets[packet]);
}

/* `packet` is NULL if the pool is empty. */
static bool count_created(struct stage_worker *own, const struct rte_mbuf *packet) {
    counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_CREATED], 1);
    if (!packet)
        counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_NO_BUFFERS], 1);
    return packet;
}

/* The planner leaves room in the scheduler for a stage's budget on top of the window, and for no more. */
static bool scheduler_has_room(const struct stage_worker *own) {
    return !own->held.in_flight || LOAD_RELAXED(*own->held.in_flight) + own->held.emitted_buffers <
                                       own->held.window + LOAD_RELAXED(own->stage->budget);
}

static struct rte_mbuf *hold_created(struct stage_worker *own, struct rte_mbuf *packet) {
    if (packet && !take_credits(own, packet_record_buffers(packet))) {
        rte_pktmbuf_free(packet);
        packet = NULL;
    }
    return count_created(own, packet) ? mark_held(own, packet) : NULL;
}

struct rte_mbuf *held_create(const struct evpipe_burst *burst, uint32_t bytes) {
    struct stage_worker *own = worker_of(burst);
    return hold_created(own, scheduler_has_room(own) ? packet_allocate(bytes) : NULL);
}

struct rte_mbuf *held_copy(const struct evpipe_burst *burst, const struct rte_mbuf *packet, uint32_t max_bytes) {
    struct stage_worker *own = worker_of(burst);
    return hold_created(own, scheduler_has_room(own) ? packet_copy(packet, max_bytes) : NULL);
}

static void send_emitted(struct held_state *held) {
    if (held->emitted_count)
        held->send(held->context, held->emitted, held->emitted_verdicts, held->emitted_count, held->emitted_buffers);
    held->emitted_buffers = held->emitted_count = 0;
}

static void emit(struct held_state *held, struct rte_mbuf *packet, uint8_t verdict) {
    held->is_used = true;
    held->emitted_buffers += packet_buffers(packet);
    held->emitted_verdicts[held->emitted_count] = verdict;
    held->emitted[held->emitted_count++] = packet;
    if (held->emitted_count == STAGE_BURST || held->emitted_buffers >= MAX_EMITTED_BUFFERS)
        send_emitted(held);
}

/* A packet that the stage does not hold is ignored, so that releasing one twice in a row does not corrupt the pool. */
void held_release(const struct evpipe_burst *burst, struct rte_mbuf *packet, uint32_t verdict) {
    struct stage_worker *own = worker_of(burst);
    if (!packet)
        return;
    if (LOAD_RELAXED(packet_metadata(packet)->holder) != own->stage) {
        counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_BAD_RELEASES], 1);
        return;
    }
    STORE_RELAXED(packet_metadata(packet)->holder, NULL);
    counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_RELEASED], 1);
    return_credits(own, packet_buffers(packet));
    if (verdict != EVPIPE_CONSUMED) {
        emit(&own->held, packet, verdict <= UINT8_MAX ? (uint8_t)verdict : EVPIPE_BAD_VERDICT);
        return;
    }
    counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_CONSUMED], 1);
    rte_pktmbuf_free(packet);
}

void held_emit_copy(const struct evpipe_burst *burst, const struct rte_mbuf *packet, uint32_t max_bytes,
                    uint8_t verdict) {
    struct stage_worker *own = worker_of(burst);
    struct rte_mbuf *copy = packet_copy(packet, max_bytes);
    if (!count_created(own, copy))
        return;
    packet_record_buffers(copy);
    emit(&own->held, copy, verdict);
}

void held_release_for_thread(struct evpipe_stage *stage, struct rte_mbuf **packets, uint16_t count) {
    stage->budget_taken -= packets_buffers(packets, count);
    for (uint16_t i = 0; i < count; i++) {
        STORE_RELAXED(packet_metadata(packets[i])->holder, NULL);
        packets[i]->ol_flags &= ~PACKET_CHAINED_BIT;
    }
    counter_add(&stage->workers[stage->worker_count].core_counters[EVPIPE_STAGE_COUNTER_RELEASED], count);
}

uint16_t held_finish_call(struct stage_worker *own, struct rte_mbuf **packets, uint32_t *finished_buffers) {
    struct held_state *held = &own->held;
    send_emitted(held);
    uint16_t kept = 0;
    for (uint32_t i = 0; i < own->burst.count; i++) {
        if (held->fates[i] == FATE_IN_BURST) {
            own->burst.verdicts[kept] = own->burst.verdicts[i];
            packets[kept++] = packets[i];
        } else if (held->fates[i] == FATE_CONSUMED) {
            counter_add(&own->core_counters[EVPIPE_STAGE_COUNTER_CONSUMED], 1);
            *finished_buffers += packet_buffers(packets[i]);
            rte_pktmbuf_free(packets[i]);
        }
    }
    memset(held->fates, FATE_IN_BURST, own->burst.count);
    *finished_buffers += held->taken_buffers;
    held->taken_buffers = 0;
    held->is_used = false;
    return kept;
}

static void drop_if_held(struct rte_mempool *pool __rte_unused, void *argument, void *packet,
                         unsigned index __rte_unused) {
    struct evpipe_stage *stage = argument;
    if (LOAD_RELAXED(packet_metadata(packet)->holder) != stage)
        return;
    held_release_for_thread(stage, &(struct rte_mbuf *){packet}, 1);
    counter_add(&stage->workers[stage->worker_count].core_counters[EVPIPE_STAGE_COUNTER_ABANDONED], 1);
    rte_pktmbuf_free(packet);
}

/* Searching the whole pool is slow, but it happens only for a faulty stage, and spares the workers a list. */
void held_drop_abandoned(struct evpipe_stage *stage) {
    uint32_t unused = 0;
    for (uint32_t i = 0; i < stage->worker_count; i++)
        unused += stage->workers[i].held.credits;
    if (stage->budget_taken > unused)
        rte_mempool_obj_iter(packet_pool, drop_if_held, stage);
}
