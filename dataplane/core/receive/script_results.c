#include "script_results.h"
#include "../graph/events.h"
#include "../scheduler/scheduler.h"
#include "../script/script_thread.h"

/* With this many packets waiting, more are probably about to arrive. */
#define HEAVY_LOAD_PACKETS 128

/*
 * Serves a port on behalf of its script thread, which may be asleep, hung or gone. event_dsw migrates no flow until
 * every port has responded, and a closing scheduler must not wait for a slow module.
 */
static void serve_port(const struct script_port *port, bool is_closing) {
    struct script_thread *thread = port->thread;
    if ((!thread->closed && !is_closing && !device.scheduler->flush) || pthread_mutex_trylock(&thread->lock))
        return;
    if (thread->port == port) {
        if (thread->closed)
            script_thread_drop_all(thread);
        else if (is_closing)
            script_thread_dequeue(thread);
        if (device.scheduler->flush)
            device.scheduler->flush(port->id);
    }
    pthread_mutex_unlock(&thread->lock);
}

static bool enqueue_some(const struct script_port *port) {
    struct script_thread *thread = port->thread;
    const struct hop *next = port->hop->next.hop;
    uint32_t first = thread->returned, count = RTE_MIN(thread->done - first, (uint32_t)MAX_BURST), buffers = 0;
    if (!count)
        return false;
    struct rte_event events[MAX_BURST];
    for (uint32_t i = 0; i < count; i++) {
        const struct rte_event *event = &thread->events[(first + i) % SCRIPT_THREAD_EVENTS];
        struct event_packets packets = event_packets(event);
        uint8_t type = next->event_type | (event->event_type & RTE_EVENT_TYPE_VECTOR);
        struct event_origin origin = {event_receiver(next, event), event->priority};
        events[i] = event_make(event_header(next, RTE_EVENT_OP_NEW, type, origin), event_bucket(next, packets.items[0]),
                               event->event_ptr);
        hop_count_enqueued(next, next->graph->counters[port->worker], packets.count);
        buffers += packets_buffers(packets.items, packets.count);
    }
    thread->returned = first + count;
    next->graph->at_script_threads -= buffers;
    scheduler_enqueue_all((uint8_t)port->worker, events, (uint16_t)count);
    return true;
}

/* A graph that is not attached may share its threads with the graph that it is going to replace. */
static bool is_ours(const struct intake *intake, const struct script_port *port) {
    return port->worker == intake->thread->index && port->hop->graph->is_attached;
}

bool script_results_enqueue(const struct intake *intake) {
    bool sent = false, is_closing = intake->scheduler_state == EVPIPE_SCHEDULER_CLOSING;
    for (uint32_t i = 0; i < intake->receiver_count; i++) {
        const struct evpipe_graph *graph = intake->receivers[i]->graph;
        for (const struct script_port *port = graph->script_ports;
             port < graph->script_ports + graph->script_port_count; port++) {
            if (!is_ours(intake, port))
                continue;
            serve_port(port, is_closing);
            while (!is_closing && enqueue_some(port))
                sent = true;
        }
    }
    return sent;
}

static void wake(struct script_thread *thread) {
    uint32_t waiting = thread->packets_sent - thread->packets_done;
    if (!waiting || !thread->asleep)
        return;
    /* Waiting one more turn doubles the number of packets that share the cost of a context switch. */
    thread->wake_deferred = waiting >= HEAVY_LOAD_PACKETS && !thread->wake_deferred;
    if (!thread->wake_deferred && atomic_exchange(&thread->asleep, false))
        sem_post(&thread->wake);
}

void script_threads_wake(const struct intake *intake) {
    for (uint32_t i = 0; i < intake->receiver_count; i++) {
        const struct evpipe_graph *graph = intake->receivers[i]->graph;
        for (const struct script_port *port = graph->script_ports;
             port < graph->script_ports + graph->script_port_count; port++)
            if (is_ours(intake, port))
                wake(port->thread);
    }
}
