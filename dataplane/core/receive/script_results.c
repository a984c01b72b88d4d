/*
 * Enqueues the events that script threads have finished. The threads do not do this themselves, because they share the
 * workers' CPUs: a thread that was preempted while writing to a ring of event_dsw or the distributor would stall every
 * worker that writes to that ring.
 */
#include "../graph/events.h"
#include "../scheduler/scheduler.h"
#include "../script/script_thread.h"
#include "intake.h"

/* With this many packets waiting, more are probably about to arrive. */
#define HEAVY_LOAD_PACKETS 128

/*
 * Serves a port on behalf of its script thread, which may be asleep, hung or gone. event_dsw migrates no flow until
 * every port has responded.
 */
static void serve_script_port(const struct script_port *port) {
    struct script_thread *thread = port->thread;
    if ((!thread->closed && !device.scheduler->flush) || pthread_mutex_trylock(&thread->lock))
        return;
    if (thread->closed)
        script_thread_drop_all(thread);
    if (device.scheduler->flush)
        device.scheduler->flush(port->id);
    pthread_mutex_unlock(&thread->lock);
}

uint16_t script_results_take(struct intake *intake, const struct script_port *port, struct rte_event *events) {
    serve_script_port(port);
    struct script_thread *thread = port->thread;
    const struct hop *next = port->hop->next.hop;
    uint32_t first = thread->returned, count = RTE_MIN(thread->done - first, (uint32_t)MAX_BURST);
    for (uint32_t i = 0; i < count; i++) {
        const struct rte_event *event = &thread->events[(first + i) % SCRIPT_THREAD_EVENTS];
        struct event_packets packets = event_packets(event);
        uint8_t type = next->event_type | (event->event_type & RTE_EVENT_TYPE_VECTOR);
        uint64_t header = event_header(next, RTE_EVENT_OP_NEW, type, event->priority);
        events[i] = event_make(header, event_bucket(next, packets.items[0]), event->event_ptr);
        hop_count_enqueued(next, intake->counters, packets.count);
    }
    if (count)
        thread->returned = first + count;
    return (uint16_t)count;
}

void wake_script_threads(struct evpipe_graph *graph) {
    for (const struct script_port *port = graph->script_ports; port < graph->script_ports + graph->script_port_count;
         port++) {
        struct script_thread *thread = port->thread;
        uint32_t waiting = thread->packets_sent - thread->packets_done;
        if (!waiting || !thread->asleep)
            continue;
        /* Waiting one more turn doubles the number of packets that share the cost of a context switch. */
        thread->wake_deferred = waiting >= HEAVY_LOAD_PACKETS && !thread->wake_deferred;
        if (!thread->wake_deferred && atomic_exchange(&thread->asleep, false))
            sem_post(&thread->wake);
    }
}
