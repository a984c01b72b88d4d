#include "script_port.h"
#include "../graph/events.h"
#include "script_thread.h"

/* Takes the lock, so this also waits until the thread has left our C code. */
static void set_port(struct script_thread *thread, const struct script_port *port) {
    pthread_mutex_lock(&thread->lock);
    thread->port = port;
    pthread_mutex_unlock(&thread->lock);
}

void script_ports_attach(struct evpipe_graph *graph) {
    for (struct script_port *port = graph->script_ports; port < graph->script_ports + graph->script_port_count;
         port++) {
        const struct evpipe_stage *stage = port->hop->slots->stage;
        port->thread = stage->kind.script_thread(stage->state, (uint32_t)(port - port->hop->script_ports));
        set_port(port->thread, port);
    }
}

void script_ports_detach(struct evpipe_graph *graph) {
    for (struct script_port *port = graph->script_ports; port < graph->script_ports + graph->script_port_count;
         port++) {
        set_port(port->thread, NULL);
        port->thread = NULL;
    }
}

void script_ports_synchronize(struct evpipe_graph *graph) {
    for (struct script_port *port = graph->script_ports;
         port < graph->script_ports + graph->script_port_count && port->thread; port++)
        set_port(port->thread, port);
}

void script_ports_steer(struct evpipe_graph *graph, struct rte_event *events, uint16_t count) {
    for (struct rte_event *event = events; graph->script_port_count && event < events + count; event++) {
        if (event->op == RTE_EVENT_OP_RELEASE || !graph->hops[event->queue_id].script_port_count)
            continue;
        const struct hop *hop = &graph->hops[event->queue_id];
        const struct script_port *port = &hop->script_ports[event->flow_id % hop->script_port_count];
        event->queue_id = port->queue;
        atomic_fetch_add_explicit(&port->thread->packets_sent, event_packets(event).count, memory_order_relaxed);
    }
}
