#include "hop.h"
#include "prefetch.h"
#include "schedulers/scheduler.h"

static uint16_t remove_dropped(struct workbench *bench, counter *by_verdict, struct rte_mbuf **packets,
                               uint16_t count) {
    struct rte_mbuf *dropped[MAX_DEQUEUE_DEPTH];
    uint16_t kept = 0, dropped_count = 0;
    for (uint16_t i = 0; i < count; i++) {
        if (bench->verdicts[i]) {
            counter_add(&by_verdict[bench->verdicts[i]], 1);
            dropped[dropped_count++] = packets[i];
        } else {
            packets[kept++] = packets[i];
        }
    }
    memset(bench->verdicts, 0, count);
    rte_pktmbuf_free_bulk(dropped, dropped_count);
    return kept;
}

/* Leaves the packets that passed at the front, in their order, and returns how many. */
static uint16_t run_stages(struct workbench *bench, const struct hop *hop, struct rte_mbuf **packets, uint16_t count) {
    struct thread *thread = bench->thread;
    thread->shares[hop->pipeline->index].ran += count;
    if (!hop->stage_count)
        return count;
    for (uint16_t i = 0; device.settings.workers > 1 && i < count; i++)
        prefetch_to_write(rte_pktmbuf_mtod(packets[i], void *));
    uint16_t left = count;
    for (const struct stage_slot *slot = hop->stages; left && slot < hop->stages + hop->stage_count; slot++) {
        const struct evpipe_stage *stage = atomic_load_explicit(&slot->stage, memory_order_acquire);
        counter *counters = thread->counters + slot->counters;
        counter_add(counters, left);
        if (stage->kind.process(stage->state, packets, left, bench->verdicts))
            left = remove_dropped(bench, counters, packets, left);
    }
    counter_add(&thread->packets, count);
    if (left < count)
        counter_add(&thread->finished[hop->pipeline->index], count - left);
    bench->cycles += count * LIVE(hop->pipeline->cycles_per_packet);
    return left;
}

static void send_answers(struct workbench *bench) {
    outbox_transmit(&bench->outbox);
    scheduler_enqueue_all(bench->thread->graph, bench->port, bench->answers, bench->answer_count);
    bench->answer_count = 0;
}

static struct rte_event *room_for_answers(struct workbench *bench, uint16_t count) {
    if (bench->answer_count + count > (int)RTE_DIM(bench->answers))
        send_answers(bench);
    return bench->answers + bench->answer_count;
}

static struct rte_event released(struct rte_event event) {
    event.op = RTE_EVENT_OP_RELEASE;
    return event;
}

static void run_vector(struct workbench *bench, const struct hop *hop, const struct rte_event *event) {
    struct rte_event_vector *vector = event->vec;
    uint16_t left = vector->nb_elem = run_stages(bench, hop, vector->mbufs, vector->nb_elem);
    struct rte_event *answer = room_for_answers(bench, hop->splits_vectors ? left + 1 : 1);
    if (left && hop->next && !hop->splits_vectors) {
        uint64_t header = event_header(hop->next, RTE_EVENT_OP_FORWARD, RTE_EVENT_TYPE_CPU_VECTOR);
        *answer = event_make(header, event_bucket(hop->next, vector->mbufs[0]), vector);
    } else {
        if (hop->next)
            answer += events_pack(hop->next, vector->mbufs, left, answer);
        else
            outbox_add(&bench->outbox, hop->pipeline, vector->mbufs, left);
        *answer = released(*event);
        rte_mempool_put(device.vector_pool, vector);
    }
    bench->answer_count = (uint16_t)(answer + 1 - bench->answers);
}

/* Runs as one burst the leading events that are single packets of this hop, and returns how many those were. */
static uint16_t run_singles(struct workbench *bench, const struct hop *hop, const struct rte_event *events,
                            uint16_t most) {
    struct rte_mbuf *packets[MAX_DEQUEUE_DEPTH];
    uint16_t count = 0;
    for (; count < most && events[count].queue_id == hop->queue && !event_is_vector(&events[count]); count++)
        packets[count] = events[count].mbuf;
    uint16_t left = run_stages(bench, hop, packets, count);
    struct rte_event *answers = room_for_answers(bench, count);
    bench->answer_count += count;

    if (!hop->next) {
        for (uint16_t i = 0; i < count; i++)
            answers[i] = released(events[i]);
        outbox_add(&bench->outbox, hop->pipeline, packets, left);
        return count;
    }
    uint64_t header = event_header(hop->next, RTE_EVENT_OP_FORWARD, RTE_EVENT_TYPE_CPU);
    for (uint16_t i = 0, passed = 0; i < count; i++) {
        struct rte_mbuf *packet = events[i].mbuf;
        if (passed < left && packets[passed] == packet) {
            answers[i] = event_make(header, event_bucket(hop->next, packet), packet);
            passed++;
        } else {
            answers[i] = released(events[i]);
        }
    }
    return count;
}

uint64_t hop_run_events(struct workbench *bench, uint8_t port, const struct rte_event *events, uint16_t count) {
    const struct hop *hops = bench->thread->graph->hops;
    bench->port = port;
    bench->cycles = 0;
    if (device.settings.workers > 1)
        prefetch_mbufs(events, count);
    for (uint16_t i = 0; i < count;) {
        const struct hop *hop = &hops[events[i].queue_id];
        if (event_is_vector(&events[i]))
            run_vector(bench, hop, &events[i++]);
        else
            i += run_singles(bench, hop, events + i, count - i);
    }
    send_answers(bench);
    return bench->cycles;
}
