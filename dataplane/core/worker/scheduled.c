#include "scheduled.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"
#include "hop.h"
#include "prefetch.h"

/* A timer event's payload is the index of its slot in the graph, with this bit for a flush. */
#define FLUSH_BIT RTE_BIT64(32)

void scheduled_enqueue_packets(const struct admission *admission) {
    const struct receiver *receiver = admission->backlog->receiver;
    const struct hop *hop = receiver->graph->hops;
    struct rte_event events[MAX_BURST];
    struct event_origin origin = {receiver, RTE_EVENT_DEV_PRIORITY_NORMAL};
    uint16_t count = events_pack(hop, origin, admission->packets, admission->count, events);
    script_ports_steer(hop, events, count);
    scheduler_enqueue_all((uint8_t)receiver->worker, events, count);
}

void scheduled_enqueue_timer(const struct receiver *receiver, struct timer timer) {
    struct event_origin origin = {receiver, RTE_EVENT_DEV_PRIORITY_NORMAL};
    uint64_t header = event_header(timer.slot->hop, RTE_EVENT_OP_NEW, RTE_EVENT_TYPE_TIMER, origin);
    struct rte_event event = event_make(header, timer.shard, NULL);
    event.u64 = (uint64_t)(timer.slot - receiver->graph->slots) | (timer.is_flush ? FLUSH_BIT : 0);
    scheduler_enqueue_all((uint8_t)receiver->worker, &event, 1);
}

static void add_output(struct worker_context *worker, struct rte_event event) {
    *worker_reserve_output(worker, 1) = event;
    worker->output_count++;
}

static struct rte_event released(struct rte_event event) {
    event.op = RTE_EVENT_OP_RELEASE;
    return event;
}

static uint16_t run_packets(struct worker_context *worker, const struct hop *hop, struct rte_mbuf **packets,
                            uint16_t count) {
    for (uint16_t i = 0; device.settings.workers > 1 && hop->slot_count && i < count; i++)
        prefetch_to_write(rte_pktmbuf_mtod(packets[i], void *));
    return hop_run_scheduled(worker, hop, packets, count);
}

static void run_vector(struct worker_context *worker, const struct hop *hop, const struct rte_event *event) {
    struct rte_event_vector *vector = event->vec;
    const struct hop *next = hop->next.hop;
    uint16_t left = vector->nb_elem = run_packets(worker, hop, vector->mbufs, vector->nb_elem);
    if (left && next && !hop->settings.splits_vectors) {
        uint64_t header =
            event_header(next, RTE_EVENT_OP_FORWARD, next->event_type | RTE_EVENT_TYPE_VECTOR, worker_origin(worker));
        struct rte_event forwarded = event_make(header, event_bucket(next, vector->mbufs[0]), vector);
        hop_count_enqueued(next, worker->counters, left);
        script_ports_steer(next, &forwarded, 1);
        add_output(worker, forwarded);
        return;
    }
    hop_send_along(worker, &hop->next, vector->mbufs, left);
    add_output(worker, released(*event));
    rte_mempool_put(device.vector_pool, vector);
}

static bool are_alike(const struct rte_event *one, const struct rte_event *other) {
    static const struct rte_event fields = {
        .event_type = 0xf, .sub_event_type = 0xff, .queue_id = 0xff, .priority = 0xff};
    return !((one->event ^ other->event) & fields.event);
}

/* Runs the leading single-packet events of this hop as one burst, and returns their number. */
static uint16_t run_singles(struct worker_context *worker, const struct hop *hop, const struct rte_event *events,
                            uint16_t max) {
    struct rte_mbuf *packets[MAX_DEQUEUE_DEPTH];
    uint16_t count = 0;
    for (; count < max && are_alike(&events[count], events); count++)
        packets[count] = events[count].mbuf;
    uint16_t left = run_packets(worker, hop, packets, count);
    struct rte_event *output_events = worker_reserve_output(worker, count);
    worker->output_count += count;

    const struct hop *next = hop->next.hop;
    if (!next) {
        for (uint16_t i = 0; i < count; i++)
            output_events[i] = released(events[i]);
        hop_send_along(worker, &hop->next, packets, left);
        return count;
    }
    hop_count_enqueued(next, worker->counters, left);
    uint64_t header = event_header(next, RTE_EVENT_OP_FORWARD, next->event_type, worker_origin(worker));
    for (uint16_t i = 0, passed = 0; i < count; i++) {
        struct rte_mbuf *packet = events[i].mbuf;
        if (passed < left && packets[passed] == packet) {
            output_events[i] = event_make(header, event_bucket(next, packet), packet);
            passed++;
        } else {
            output_events[i] = released(events[i]);
        }
    }
    script_ports_steer(next, output_events, count);
    return count;
}

static void run_timer(struct worker_context *worker, const struct hop *hop, const struct rte_event *event) {
    hop_run_timer(worker,
                  (struct timer){&hop->graph->slots[(uint32_t)event->u64], event->flow_id, event->u64 & FLUSH_BIT});
    add_output(worker, released(*event));
    worker->finished_buffers++;
}

/*
 * Transmits the receiver's packets, and only then counts them as finished. Once all of its packets are finished, the
 * receiver may run the next ones itself, which must not overtake these.
 */
static uint64_t finish_receiver(struct worker_context *worker, uint64_t began) {
    struct receiver *receiver = worker->receiver;
    tx_buffers_flush(&worker->tx_buffers);
    uint64_t now = rte_get_timer_cycles();
    uint32_t finished = worker->finished_buffers + worker->tx_buffers.finished_buffers;
    atomic_fetch_add_explicit(&receiver->results.cycles, now - began, memory_order_relaxed);
    atomic_fetch_add_explicit(&receiver->results.stage_cycles, worker->stage_cycles, memory_order_relaxed);
    if (finished) {
        atomic_fetch_add_explicit(&receiver->results.finished, finished, memory_order_release);
        atomic_fetch_sub_explicit(&receiver->graph->in_flight, finished, memory_order_release);
    }
    return now;
}

/* Returns the cycles that the events took, or 0 if they were all timers. */
static uint64_t run_events(struct worker_context *worker, const struct rte_event *events, uint16_t count) {
    uint64_t began = rte_get_timer_cycles(), receiver_began = began;
    bool had_packets = false;
    if (device.settings.workers > 1)
        prefetch_mbufs(events, count);
    for (uint16_t i = 0; i < count;) {
        const struct hop *hop = scheduler_layout.hop_of_queue[events[i].queue_id];
        struct receiver *receiver = event_receiver(hop, &events[i]);
        if (i && receiver != worker->receiver)
            receiver_began = finish_receiver(worker, receiver_began);
        if (!i || receiver != worker->receiver)
            worker_begin(worker, receiver, true);
        worker->priority = events[i].priority;
        had_packets |= events[i].event_type != RTE_EVENT_TYPE_TIMER;
        if (event_is_vector(&events[i]))
            run_vector(worker, hop, &events[i++]);
        else if (unlikely(events[i].event_type == RTE_EVENT_TYPE_TIMER))
            run_timer(worker, hop, &events[i++]);
        else
            i += run_singles(worker, hop, events + i, count - i);
    }
    uint64_t ended = finish_receiver(worker, receiver_began);
    worker_flush_output(worker);
    return had_packets ? ended - began + 1 : 0;
}

static bool serve_port(struct worker_context *worker, struct worker_port *port, uint64_t wanted_cycles) {
    struct rte_event events[MAX_DEQUEUE_DEPTH];
    uint16_t count = device.scheduler->dequeue(port->id, events, port->dequeue_size);
    if (!count)
        return false;
    worker->port = port->id;
    uint64_t cycles = run_events(worker, events, count);
    if (device.scheduler->flush)
        device.scheduler->flush(port->id);
    if (cycles)
        port->dequeue_size =
            (uint16_t)RTE_MIN(wanted_cycles * count / cycles + 1, (uint64_t)device.settings.dequeue_depth);
    return cycles;
}

bool scheduled_serve_ports(struct worker_context *worker, struct worker_ports *ports, uint64_t cycles) {
    if (unlikely(ports->layout_version != scheduler_layout.version)) {
        ports->layout_version = scheduler_layout.version;
        ports->count = 0;
        for (uint8_t id = 0; id < scheduler_layout.port_count; id++)
            if (scheduler_layout.ports[id].worker == (int32_t)worker->thread->index)
                ports->all[ports->count++] = (struct worker_port){.id = id, .dequeue_size = 1};
    }
    bool served = false;
    for (unsigned i = 0; i < ports->count; i++)
        served |= serve_port(worker, &ports->all[i], cycles);
    return served;
}
