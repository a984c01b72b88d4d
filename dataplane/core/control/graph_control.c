/* Updates, starts, drains and reads a graph that workers may be running. */
#include "../graph/threads.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"
#include "waiting.h"

void evpipe_graph_set_pipeline(struct evpipe_graph *graph, const struct evpipe_pipeline_settings *settings) {
    if (atomic_exchange(&graph->cycles_per_packet, settings->cycles_per_packet) != settings->cycles_per_packet)
        graph->settings_version++;
    graph->window = settings->window;
    graph->vector_size = device.vector_pool ? RTE_MIN(settings->vector_size, (uint32_t)MAX_VECTOR_SIZE) : 1;
    if (atomic_exchange(&graph->paused, settings->paused) != settings->paused)
        threads_wake_all();
}

void evpipe_graph_set_backlog(struct evpipe_graph *graph, uint32_t ingress, uint32_t buffers) {
    graph->ingress[ingress].backlog_limit = RTE_MIN(buffers, (uint32_t)MAX_BACKLOG);
}

void evpipe_graph_set_stage(struct evpipe_graph *graph, uint32_t slot, struct evpipe_stage *stage) {
    if (atomic_exchange(&graph->slots[slot].stage, stage) != stage)
        graph->settings_version++;
}

void evpipe_graph_set_sniffer(struct evpipe_graph *graph, uint32_t slot, struct evpipe_sniffer *sniffer) {
    graph->slots[slot].sniffer = sniffer;
    script_ports_link(graph, graph->is_attached);
}

void evpipe_graph_attach(struct evpipe_graph *graph, uint32_t first_queue, const uint8_t *script_ports) {
    for (uint32_t i = 0; i < graph->hop_count; i++) {
        graph->hops[i].queue = (uint8_t)(first_queue + i);
        scheduler_layout.hop_of_queue[first_queue + i] = &graph->hops[i];
    }
    for (uint32_t i = 0; i < graph->script_port_count; i++) {
        graph->script_ports[i].id = script_ports[i];
        graph->script_ports[i].queue = scheduler_layout.ports[script_ports[i]].queues[0];
    }
    script_ports_link(graph, true);
    graph->is_attached = true;
    threads_wake_all();
}

void evpipe_graph_detach(struct evpipe_graph *graph) {
    graph->is_attached = false;
    script_ports_link(graph, false);
}

void evpipe_graph_set_phase(struct evpipe_graph *graph, uint32_t phase) {
    graph->phase = phase;
    threads_wake_all();
}

void evpipe_graph_flush(struct evpipe_graph *graph, uint32_t slot) {
    graph->flushed_slot = &graph->slots[slot];
    graph->flushes++;
    threads_wake_all();
}

/* `in_flight` is read last, because packets are counted there before they stop being counted as pending. */
static bool is_empty(const void *argument) {
    const struct evpipe_graph *graph = argument;
    for (uint32_t worker = 0; worker < device.settings.workers; worker++) {
        const struct receiver *receiver = graph->receivers[worker];
        if (receiver && (receiver->pending || receiver->timers.flushes_done != graph->flushes))
            return false;
    }
    return !graph->in_flight;
}

bool evpipe_graph_wait_until_empty(struct evpipe_graph *graph, uint32_t wait_us) {
    return wait_until(is_empty, graph, wait_us);
}

static void add_counters(const counter *from, uint32_t first, uint32_t end, uint64_t *counters) {
    for (uint32_t i = first; i < end; i++)
        counters[i] += counter_read(&from[i]);
}

void evpipe_graph_counters(struct evpipe_graph *graph, uint64_t *counters) {
    const uint32_t after_received = EVPIPE_PIPELINE_COUNTER_BYTES + 1;
    memset(counters, 0, graph->shape.counters * sizeof *counters);
    for (uint32_t worker = 0; worker < device.settings.workers; worker++)
        add_counters(graph->counters[worker], after_received, graph->shape.counters, counters);
    for (uint32_t port = 0; port < graph->script_port_count; port++)
        add_counters(graph->script_ports[port].counters, after_received, graph->shape.counters, counters);
    /* The received packets are read last, so that a snapshot never shows more packets leaving than arriving. */
    atomic_thread_fence(memory_order_acquire);
    for (uint32_t worker = 0; worker < device.settings.workers; worker++)
        add_counters(graph->counters[worker], 0, after_received, counters);
}
