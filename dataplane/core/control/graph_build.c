/* Builds, updates and destroys a graph. */
#include "../base/cache_lines.h"
#include "../base/error.h"
#include "../filter/filter.h"
#include "../graph/graph.h"
#include "../graph/wake.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"
#include <rte_eventdev.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct evpipe_graph *evpipe_graph_create(uint32_t counters) {
    struct evpipe_graph *graph = allocate_cache_aligned(sizeof *graph);
    if (!graph) {
        fail("there is no memory for a graph");
        return NULL;
    }
    graph->counter_count = counters;
    bool allocated = (graph->intake.counters = allocate_cache_aligned(counters * sizeof(counter)));
    for (unsigned i = 0; i < device.threads; i++) {
        struct thread *thread = &graph->threads[i];
        thread->graph = graph;
        thread->index = i;
        thread->counters = allocate_cache_aligned(counters * sizeof(counter));
        thread->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
        allocated &= thread->counters && thread->wake_fd >= 0;
    }
    if (allocated)
        return graph;
    fail("cannot create a graph: %m");
    evpipe_graph_destroy(graph);
    return NULL;
}

void evpipe_graph_destroy(struct evpipe_graph *graph) {
    for (unsigned i = 0; i < device.threads; i++) {
        free(graph->threads[i].counters);
        close(graph->threads[i].wake_fd);
    }
    for (uint32_t i = 0; i < graph->ingress_count; i++) {
        filter_destroy(graph->intake.ingress[i].match);
        free(graph->intake.ingress[i].backlog);
    }
    for (uint32_t i = 0; i < graph->slot_count; i++)
        free(graph->slots[i].exits);
    for (uint32_t i = 0; i < graph->script_port_count; i++)
        free(graph->script_ports[i].counters);
    free(graph->intake.counters);
    free(graph);
}

static int fail_over_limit(const char *part) {
    return fail("the graph cannot take this %s: it exceeds libevpipe's limits", part);
}

int evpipe_graph_add_source(struct evpipe_graph *graph, struct evpipe_interface *interface, uint32_t counters) {
    if (graph->source_count == MAX_SOURCES)
        return fail_over_limit("interface");
    graph->intake.sources[graph->source_count] = (struct source){.interface = interface, .counters = counters};
    return (int)graph->source_count++;
}

int evpipe_graph_add_pipeline(struct evpipe_graph *graph, uint32_t counters) {
    if (graph->pipeline_count == MAX_PIPELINES)
        return fail_over_limit("Pipeline");
    graph->pipelines[graph->pipeline_count] =
        (struct pipeline){.index = graph->pipeline_count, .counters = counters, .trusts_rss_hash = true};
    return (int)graph->pipeline_count++;
}

/* Keeps an entry that has no match last, because that entry takes every remaining packet. */
static void add_to_source(struct source *source, struct ingress *ingress) {
    struct ingress **position = &source->ingress[source->ingress_count++];
    if (position > source->ingress && !position[-1]->match) {
        *position = position[-1];
        position--;
    }
    *position = ingress;
}

int evpipe_graph_add_ingress(struct evpipe_graph *graph, const struct evpipe_ingress *settings, const void *match,
                             size_t bytes) {
    if (graph->ingress_count == MAX_INGRESS || !graph->pipeline_count || settings->source >= graph->source_count ||
        graph->intake.sources[settings->source].ingress_count == MAX_PIPELINES)
        return fail_over_limit("ingress entry");
    struct source *source = &graph->intake.sources[settings->source];
    struct pipeline *pipeline = &graph->pipelines[graph->pipeline_count - 1];
    struct ingress *ingress = &graph->intake.ingress[graph->ingress_count++];
    ingress->settings = *settings;
    ingress->pipeline = pipeline;
    /* The array has twice the maximum size, so that the packets seldom have to be moved back to its start. */
    if (!(ingress->backlog = malloc(2 * MAX_BACKLOG * sizeof *ingress->backlog)))
        return fail("there is no memory for a backlog");
    if (bytes && !(ingress->match = filter_create(match, bytes)))
        return -1;
    /*
     * A flow's two directions may arrive on different interfaces, so all of them must provide the symmetric RSS hash.
     */
    pipeline->trusts_rss_hash &= source->interface->has_symmetric_rss;
    add_to_source(source, ingress);
    return (int)graph->ingress_count - 1;
}

int evpipe_graph_add_egress(struct evpipe_graph *graph, struct evpipe_interface *interface, uint32_t counters) {
    if (!graph->pipeline_count || graph->pipelines[graph->pipeline_count - 1].egress_count == MAX_EGRESS)
        return fail_over_limit("egress");
    struct pipeline *pipeline = &graph->pipelines[graph->pipeline_count - 1];
    pipeline->egress[pipeline->egress_count] = (struct egress){interface, pipeline, counters};
    return (int)pipeline->egress_count++;
}

static int resolve_edge(struct evpipe_graph *graph, const struct pipeline *pipeline, const struct evpipe_edge *wanted,
                        struct edge *edge) {
    if (wanted->to >=
        (wanted->leaves ? pipeline->egress_count : (uint32_t)(graph->hops + MAX_HOPS - pipeline->first_hop)))
        return fail_over_limit("edge");
    *edge = (struct edge){
        .hop = wanted->leaves ? NULL : pipeline->first_hop + wanted->to,
        .egress = wanted->leaves ? pipeline->egress + wanted->to : NULL,
        .priority = wanted->priority,
    };
    return 0;
}

int evpipe_graph_add_hop(struct evpipe_graph *graph, const struct evpipe_hop *settings,
                         const struct evpipe_edge *next) {
    static const uint8_t sched_types[] = {
        [EVPIPE_SCHEDULE_ATOMIC] = RTE_SCHED_TYPE_ATOMIC,
        [EVPIPE_SCHEDULE_ORDERED] = RTE_SCHED_TYPE_ORDERED,
        [EVPIPE_SCHEDULE_PARALLEL] = RTE_SCHED_TYPE_PARALLEL,
    };
    if (graph->hop_count == MAX_HOPS || !graph->pipeline_count || settings->schedule >= RTE_DIM(sched_types) ||
        !rte_is_power_of_2(settings->buckets) || (settings->buckets > 1 && settings->flow_key >= EVPIPE_FLOW_KEY_FIXED))
        return fail_over_limit("hop");
    struct pipeline *pipeline = &graph->pipelines[graph->pipeline_count - 1];
    struct hop *hop = &graph->hops[graph->hop_count];
    *hop = (struct hop){
        .settings = *settings,
        .queue = (uint8_t)graph->hop_count,
        .sched_type = sched_types[settings->schedule],
        .event_type = RTE_EVENT_TYPE_CPU,
        .pipeline = pipeline,
        .slots = &graph->slots[graph->slot_count],
    };
    if (settings->buckets > 1) {
        pipeline->flow_keys |= 1u << settings->flow_key;
        pipeline->trusts_rss_hash &= settings->flow_key == EVPIPE_FLOW_KEY_FIVE_TUPLE;
    }
    if (!pipeline->first_hop)
        pipeline->first_hop = hop;
    if (next && resolve_edge(graph, pipeline, next, &hop->next) < 0)
        return -1;
    graph->queue_count++;
    return (int)graph->hop_count++;
}

int evpipe_graph_add_slot(struct evpipe_graph *graph, const struct evpipe_slot *settings) {
    if (graph->slot_count == MAX_SLOTS || !graph->hop_count)
        return fail_over_limit("stage");
    struct hop *hop = &graph->hops[graph->hop_count - 1];
    hop->slot_count++;
    if (settings->completes)
        hop->event_type = RTE_EVENT_TYPE_CRYPTODEV;
    graph->pipelines[hop->pipeline->index].can_rebalance |= hop->settings.schedule == EVPIPE_SCHEDULE_ATOMIC &&
                                                            hop->settings.buckets > 1 &&
                                                            !device.scheduler->migrates_flows;
    graph->slots[graph->slot_count].settings = *settings;
    return (int)graph->slot_count++;
}

int evpipe_graph_add_exit(struct evpipe_graph *graph, const struct evpipe_edge *edge) {
    if (!graph->slot_count || graph->slots[graph->slot_count - 1].exit_count == MAX_EXITS)
        return fail_over_limit("exit");
    struct stage_slot *slot = &graph->slots[graph->slot_count - 1];
    if (!slot->exits && !(slot->exits = calloc(MAX_EXITS, sizeof *slot->exits)))
        return fail("there is no memory for a stage's exits");
    if (resolve_edge(graph, &graph->pipelines[graph->pipeline_count - 1], edge, &slot->exits[slot->exit_count]) < 0)
        return -1;
    return (int)slot->exit_count++;
}

int evpipe_graph_add_port(struct evpipe_graph *graph, uint32_t worker, const uint8_t *queues, uint32_t count) {
    if (graph->port_count == RTE_DIM(graph->ports) || worker >= device.settings.workers || count > MAX_HOPS)
        return fail_over_limit("port");
    struct port *port = &graph->ports[graph->port_count];
    port->worker = worker;
    for (; port->queue_count < count; port->queue_count++)
        port->queues[port->queue_count] = queues[port->queue_count];
    return (int)graph->port_count++;
}

int evpipe_graph_add_script_port(struct evpipe_graph *graph, uint32_t hop_queue, uint32_t queue) {
    if (graph->port_count == RTE_DIM(graph->ports) || hop_queue >= graph->hop_count || queue >= MAX_HOPS ||
        queue != (graph->hops[hop_queue].script_port_count ? graph->queue_count : hop_queue))
        return fail_over_limit("script thread");
    struct hop *hop = &graph->hops[hop_queue];
    struct script_port *port = &graph->script_ports[graph->script_port_count];
    *port = (struct script_port){.graph = graph, .hop = hop, .id = (uint8_t)graph->port_count, .queue = (uint8_t)queue};
    if (!(port->counters = allocate_cache_aligned(graph->counter_count * sizeof(counter))))
        return fail("there is no memory for a script thread's counters");
    graph->ports[graph->port_count++] = (struct port){.worker = NO_WORKER, .queue_count = 1, .queues = {port->queue}};
    if (hop->script_port_count++)
        graph->queue_count++;
    else
        hop->script_ports = port;
    graph->pipelines[hop->pipeline->index].has_script_threads = true;
    return (int)graph->script_port_count++;
}

void evpipe_graph_set_pipeline(struct evpipe_graph *graph, uint32_t index,
                               const struct evpipe_pipeline_settings *settings) {
    struct pipeline *pipeline = &graph->pipelines[index];
    pipeline->cycles_per_packet = settings->cycles_per_packet;
    pipeline->window = settings->window;
    pipeline->vector_size = device.vector_pool ? RTE_MIN(settings->vector_size, (uint32_t)MAX_VECTOR_SIZE) : 1;
    pipeline->paused = settings->paused;
    graph_wake_sleepers(graph);
}

void evpipe_graph_set_backlog(struct evpipe_graph *graph, uint32_t ingress, uint32_t packets) {
    graph->intake.ingress[ingress].backlog_limit = RTE_MIN(packets, (uint32_t)MAX_BACKLOG);
}

void evpipe_graph_set_stage(struct evpipe_graph *graph, uint32_t index, struct evpipe_stage *stage) {
    graph->slots[index].stage = stage;
}

void evpipe_graph_set_sniffer(struct evpipe_graph *graph, uint32_t slot, struct evpipe_sniffer *sniffer) {
    graph->slots[slot].sniffer = sniffer;
    script_ports_synchronize(graph);
}
