#include "script_port.h"
#include "../graph/events.h"
#include "../graph/slot.h"
#include "../scheduler/scheduler.h"
#include "script_thread.h"

static void join(struct lane *lane, const struct lane_port *port) {
    pthread_mutex_lock(&lane->lock);
    lane->port = port;
    pthread_mutex_unlock(&lane->lock);
}

void lane_ports_attach(struct evpipe_graph *graph) {
    for (struct lane_port *port = graph->lanes; port < graph->lanes + graph->lane_count; port++) {
        const struct evpipe_stage *stage = port->hop->slots->stage;
        port->lane = stage->kind.lane(stage->state, (uint32_t)(port - port->hop->lanes));
        join(port->lane, port);
    }
}

void lane_ports_detach(struct evpipe_graph *graph) {
    for (struct lane_port *port = graph->lanes; port < graph->lanes + graph->lane_count; port++) {
        join(port->lane, NULL);
        port->lane = NULL;
    }
}

void lane_ports_let_go(struct evpipe_graph *graph) {
    for (struct lane_port *port = graph->lanes; port < graph->lanes + graph->lane_count && port->lane; port++)
        join(port->lane, port);
}

void lane_ports_address(struct evpipe_graph *graph, struct rte_event *events, uint16_t count) {
    for (struct rte_event *event = events; graph->lane_count && event < events + count; event++) {
        if (event->op == RTE_EVENT_OP_RELEASE || !graph->hops[event->queue_id].lane_count)
            continue;
        const struct hop *hop = &graph->hops[event->queue_id];
        const struct lane_port *port = &hop->lanes[event->flow_id % hop->lane_count];
        event->queue_id = port->queue;
        atomic_fetch_add_explicit(&port->lane->packets_sent, event_packets(event).count, memory_order_relaxed);
    }
}

/*
 * The events are released at once, since no other port could get their flows. A thread that hangs then holds none of
 * the scheduler's credits, which all Pipelines share.
 */
void lane_port_dequeue(const struct lane_port *port) {
    struct lane *lane = port->lane;
    const struct hop *hop = port->hop;
    struct rte_event events[MAX_DEQUEUE_DEPTH];
    for (uint16_t count; (count = device.scheduler->dequeue(port->id, events, device.settings.dequeue_depth));) {
        uint32_t taken = lane->taken;
        for (struct rte_event *event = events; event < events + count; event++) {
            struct event_packets packets = event_packets(event);
            counter_add(&port->counters[hop->settings.counters + EVPIPE_HOP_COUNTER_DEQUEUED], packets.count);
            slot_note_arrival(hop->slots, port->counters, packets.items, packets.count);
            lane->events[taken++ % LANE_EVENTS] = *event;
            event->op = RTE_EVENT_OP_RELEASE;
        }
        lane->taken = taken;
        scheduler_enqueue_all(port->graph, port->id, events, count);
    }
}
