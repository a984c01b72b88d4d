/* Sums the counters of a graph's threads. */
#include "graph.h"

bool graph_is_empty(struct evpipe_graph *graph) {
    uint64_t finished = 0;
    for (uint32_t worker = 0; worker < device.settings.workers; worker++) {
        finished += counter_read(&graph->threads[worker].timers_finished);
        for (uint32_t pipeline = 0; pipeline < graph->pipeline_count; pipeline++)
            finished += counter_read(&graph->threads[worker].finished[pipeline]);
    }
    /* `accepted` is read last, so that it includes every packet that was counted as finished. */
    atomic_thread_fence(memory_order_acquire);
    return counter_read(&graph->intake.accepted) == finished;
}

void evpipe_graph_counters(struct evpipe_graph *graph, uint64_t *counters) {
    memset(counters, 0, graph->counter_count * sizeof *counters);
    for (uint32_t worker = 0; worker < device.settings.workers; worker++)
        for (uint32_t i = 0; i < graph->counter_count; i++)
            counters[i] += counter_read(&graph->threads[worker].counters[i]);
    for (uint32_t port = 0; port < graph->script_port_count; port++)
        for (uint32_t i = 0; i < graph->counter_count; i++)
            counters[i] += counter_read(&graph->script_ports[port].counters[i]);
    /* Intake's counters are read last, so that a snapshot never shows more packets leaving than arriving. */
    atomic_thread_fence(memory_order_acquire);
    for (uint32_t i = 0; i < graph->counter_count; i++)
        counters[i] += counter_read(&graph->intake.counters[i]);
}

void evpipe_graph_progress(struct evpipe_graph *graph, uint32_t worker, struct evpipe_worker_progress *progress) {
    progress->packets = counter_read(&graph->threads[worker].packets);
    progress->turns = atomic_load(&graph->threads[worker].turns);
    double busy_seconds = (double)counter_read(&graph->threads[worker].busy_cycles) / (double)rte_get_timer_hz();
    progress->busy_ns = (uint64_t)(busy_seconds * 1e9);
}

void evpipe_graph_span(struct evpipe_graph *graph, uint64_t *first_and_last) {
    uint64_t first = graph->intake.first_packet_ns, last = first;
    for (uint32_t worker = 0; first && worker < device.settings.workers; worker++) {
        uint64_t busy_until = graph->threads[worker].last_busy_ns;
        last = RTE_MAX(last, busy_until == STILL_BUSY ? monotonic_ns() : busy_until);
    }
    first_and_last[0] = first;
    first_and_last[1] = last;
}
