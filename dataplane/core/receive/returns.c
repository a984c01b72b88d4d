/*
 * Sends on the events that stages' own threads are done with. Those threads share the workers' CPUs, and one that was
 * preempted while it wrote to a ring of event_dsw or the distributor would hold up every worker that writes there.
 */
#include "../graph/events.h"
#include "../scheduler/scheduler.h"
#include "../script/script_thread.h"
#include "intake.h"

/* So many packets at once mean that more are close behind. */
#define PACKETS_OF_A_FLOOD 128

/* Its thread may be asleep, hung or gone, yet event_dsw moves no flow until every port has answered. */
static void stand_in(const struct lane_port *port) {
    struct lane *lane = port->lane;
    if ((!lane->closed && !device.scheduler->flush) || pthread_mutex_trylock(&lane->lock))
        return;
    if (lane->closed)
        lane_give_up(lane);
    if (device.scheduler->flush)
        device.scheduler->flush(port->id);
    pthread_mutex_unlock(&lane->lock);
}

uint16_t returns_take(struct intake *intake, const struct lane_port *port, struct rte_event *events) {
    stand_in(port);
    struct lane *lane = port->lane;
    const struct hop *next = port->hop->next.hop;
    uint32_t first = lane->returned, count = RTE_MIN(lane->done - first, (uint32_t)MAX_BURST);
    for (uint32_t i = 0; i < count; i++) {
        const struct rte_event *event = &lane->events[(first + i) % LANE_EVENTS];
        struct event_packets packets = event_packets(event);
        uint8_t type = next->event_type | (event->event_type & RTE_EVENT_TYPE_VECTOR);
        uint64_t header = event_header(next, RTE_EVENT_OP_NEW, type, event->priority);
        events[i] = event_make(header, event_bucket(next, packets.items[0]), event->event_ptr);
        hop_count_enqueued(next, intake->counters, packets.count);
    }
    if (count)
        lane->returned = first + count;
    return (uint16_t)count;
}

void returns_wake(struct evpipe_graph *graph) {
    for (const struct lane_port *port = graph->lanes; port < graph->lanes + graph->lane_count; port++) {
        struct lane *lane = port->lane;
        uint32_t waiting = lane->packets_sent - lane->packets_done;
        if (!waiting || !lane->asleep)
            continue;
        /* One more turn doubles the packets that share the cost of a switch of threads. */
        lane->waking_put_off = waiting >= PACKETS_OF_A_FLOOD && !lane->waking_put_off;
        if (!lane->waking_put_off && atomic_exchange(&lane->asleep, false))
            sem_post(&lane->wake);
    }
}
