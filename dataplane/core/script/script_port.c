#include "script_port.h"
#include "../graph/events.h"
#include "script_thread.h"

void script_ports_link(struct evpipe_graph *graph, bool linked) {
    for (const struct script_port *port = graph->script_ports; port < graph->script_ports + graph->script_port_count;
         port++) {
        struct script_thread *thread = port->thread;
        pthread_mutex_lock(&thread->lock);
        /* A stage that outlives its graph may already serve the next one. */
        if (linked || thread->port == port)
            thread->port = linked ? port : NULL;
        pthread_mutex_unlock(&thread->lock);
    }
}

void script_ports_steer(const struct hop *hop, struct rte_event *events, uint16_t count) {
    for (struct rte_event *event = events; hop->script_port_count && event < events + count; event++) {
        if (event->op == RTE_EVENT_OP_RELEASE)
            continue;
        const struct script_port *port = &hop->script_ports[event->flow_id % hop->script_port_count];
        event->queue_id = port->queue;
        atomic_fetch_add_explicit(&port->thread->packets_sent, event_packets(event).count, memory_order_relaxed);
    }
}
