/* Builds and destroys a graph. */
#include "../base/cache_lines.h"
#include "../base/error.h"
#include "../filter/filter.h"
#include "../scheduler/scheduler.h"
#include "sources.h"
#include <stdlib.h>

static int fail_no_memory(void) {
    return fail("there is no memory for a Pipeline's graph");
}

static int fail_over_limit(const char *part) {
    return fail("the graph cannot take this %s: it exceeds libevpipe's limits", part);
}

struct evpipe_graph *evpipe_graph_create(const struct evpipe_graph_shape *shape) {
    struct evpipe_graph *graph = allocate_cache_aligned(sizeof *graph);
    if (!graph) {
        fail_no_memory();
        return NULL;
    }
    graph->shape = *shape;
    graph->trusts_rss_hash = true;
    for (uint32_t worker = 0; worker < device.settings.workers; worker++) {
        if (!(graph->counters[worker] = allocate_cache_aligned(shape->counters * sizeof(counter)))) {
            evpipe_graph_destroy(graph);
            fail_no_memory();
            return NULL;
        }
    }
    return graph;
}

void evpipe_graph_destroy(struct evpipe_graph *graph) {
    for (uint32_t worker = 0; worker < device.settings.workers; worker++) {
        free(graph->counters[worker]);
        free(graph->receivers[worker]);
        for (uint32_t i = 0; i < graph->ingress_count; i++)
            free(graph->ingress[i].backlogs[worker]);
    }
    for (uint32_t i = 0; i < graph->ingress_count; i++)
        filter_destroy(graph->ingress[i].match);
    for (uint32_t i = 0; i < graph->hop_count; i++)
        free(graph->hops[i].shard_locks);
    for (uint32_t i = 0; i < graph->slot_count; i++)
        free(graph->slots[i].exits);
    for (uint32_t i = 0; i < graph->script_port_count; i++)
        free(graph->script_ports[i].counters);
    free(graph);
}

static struct receiver *receiver_on(struct evpipe_graph *graph, uint32_t worker) {
    if (graph->receivers[worker] || !(graph->receivers[worker] = allocate_cache_aligned(sizeof(struct receiver))))
        return graph->receivers[worker];
    struct receiver *receiver = graph->receivers[worker];
    receiver->graph = graph;
    receiver->worker = worker;
    receiver->position = graph->receiver_count++;
    if (receiver->position == 0)
        graph->first_receiver = worker;
    return receiver;
}

static int add_backlog(struct ingress *ingress, uint32_t worker) {
    struct receiver *receiver = receiver_on(ingress->graph, worker);
    struct backlog *backlog = ingress->backlogs[worker] = allocate_cache_aligned(sizeof *backlog);
    if (!receiver || !backlog)
        return fail_no_memory();
    backlog->ingress = ingress;
    backlog->receiver = receiver;
    backlog->share = (struct share){.priority = ingress->settings.priority, .weight = ingress->settings.weight};
    return 0;
}

int evpipe_graph_add_ingress(struct evpipe_graph *graph, const struct evpipe_ingress *settings, const void *match,
                             size_t bytes) {
    const struct source *source = source_at(settings->source);
    if (graph->ingress_count == RTE_DIM(graph->ingress) || !source || graph->hop_count)
        return fail_over_limit("ingress entry");
    struct ingress *ingress = &graph->ingress[graph->ingress_count++];
    ingress->settings = *settings;
    ingress->graph = graph;
    ingress->share = (struct share){.priority = settings->priority, .weight = settings->weight};
    if (bytes && !(ingress->match = filter_create(match, bytes)))
        return -1;
    for (uint16_t queue = 0; queue < source->interface->receive_queues; queue++)
        if (!ingress->backlogs[source_worker(source, queue)] && add_backlog(ingress, source_worker(source, queue)) < 0)
            return -1;
    /*
     * A flow's two directions may arrive on different interfaces, so all of them must provide the symmetric RSS hash.
     */
    graph->trusts_rss_hash &= source->interface->has_symmetric_rss && graph->shape.may_use_rss_hash;
    return (int)graph->ingress_count - 1;
}

int evpipe_graph_add_egress(struct evpipe_graph *graph, struct evpipe_interface *interface, uint32_t counters) {
    if (graph->egress_count == MAX_EGRESS)
        return fail_over_limit("egress");
    graph->egress[graph->egress_count] = (struct egress){interface, graph->egress_count, counters};
    return (int)graph->egress_count++;
}

/* The edge leaves the hop that was added last. */
static int resolve_edge(struct evpipe_graph *graph, const struct evpipe_edge *wanted, struct edge *edge) {
    if (wanted->to >= (wanted->leaves ? graph->egress_count : MAX_HOPS))
        return fail_over_limit("edge");
    *edge = (struct edge){
        .hop = wanted->leaves ? NULL : graph->hops + wanted->to,
        .egress = wanted->leaves ? graph->egress + wanted->to : NULL,
        .priority = wanted->priority,
    };
    graph->hops[graph->hop_count - 1].leads_to_hop |= !wanted->leaves;
    return 0;
}

/* A receiver that is alone needs no locks: it runs packets itself only while it has none in the scheduler. */
static int add_shard_locks(struct evpipe_graph *graph, struct hop *hop) {
    if (!hop->settings.has_state || !graph->shape.runs_to_completion || graph->receiver_count < 2)
        return 0;
    graph->has_shard_locks = true;
    hop->shard_locks = allocate_cache_aligned(hop->settings.buckets * sizeof *hop->shard_locks);
    return hop->shard_locks ? 0 : fail_no_memory();
}

int evpipe_graph_add_hop(struct evpipe_graph *graph, const struct evpipe_hop *settings,
                         const struct evpipe_edge *next) {
    if (graph->hop_count == MAX_HOPS || !rte_is_power_of_2(settings->buckets) ||
        (settings->has_state && settings->buckets > MAX_SHARDS) ||
        (settings->buckets > 1 && settings->flow_key >= EVPIPE_FLOW_KEY_FIXED))
        return fail_over_limit("hop");
    struct hop *hop = &graph->hops[graph->hop_count++];
    *hop = (struct hop){
        .settings = *settings,
        .sched_type = sched_type_of(settings->schedule),
        .event_type = RTE_EVENT_TYPE_CPU,
        .graph = graph,
        .slots = &graph->slots[graph->slot_count],
    };
    if (settings->buckets > 1) {
        graph->flow_keys |= 1u << settings->flow_key;
        graph->shard_keys |= (unsigned)settings->has_state << settings->flow_key;
        graph->trusts_rss_hash &= settings->flow_key == EVPIPE_FLOW_KEY_FIVE_TUPLE;
    }
    if (add_shard_locks(graph, hop) < 0 || (next && resolve_edge(graph, next, &hop->next) < 0))
        return -1;
    return (int)graph->hop_count - 1;
}

int evpipe_graph_add_slot(struct evpipe_graph *graph, const struct evpipe_slot *settings, struct evpipe_stage *stage) {
    if (graph->slot_count == MAX_SLOTS || !graph->hop_count)
        return fail_over_limit("stage");
    struct hop *hop = &graph->hops[graph->hop_count - 1];
    hop->slot_count++;
    if (settings->step == EVPIPE_STEP_COMPLETE)
        hop->event_type = RTE_EVENT_TYPE_CRYPTODEV;
    graph->can_rebalance |= hop->settings.schedule == EVPIPE_SCHEDULE_ATOMIC && hop->settings.buckets > 1 &&
                            !device.scheduler->migrates_flows;
    graph->slots[graph->slot_count] = (struct stage_slot){.stage = stage, .settings = *settings, .hop = hop};
    return (int)graph->slot_count++;
}

int evpipe_graph_add_exit(struct evpipe_graph *graph, const struct evpipe_edge *edge) {
    if (!graph->slot_count || graph->slots[graph->slot_count - 1].exit_count == MAX_EXITS)
        return fail_over_limit("exit");
    struct stage_slot *slot = &graph->slots[graph->slot_count - 1];
    if (!slot->exits && !(slot->exits = calloc(MAX_EXITS, sizeof *slot->exits)))
        return fail_no_memory();
    return resolve_edge(graph, edge, &slot->exits[slot->exit_count]) < 0 ? -1 : (int)slot->exit_count++;
}

/* The receivers take turns, because they are awake whenever the threads have packets. */
static uint32_t worker_for_script_port(const struct evpipe_graph *graph) {
    uint32_t worker = 0, position = graph->script_port_count % graph->receiver_count;
    while (!graph->receivers[worker] || graph->receivers[worker]->position != position)
        worker++;
    return worker;
}

int evpipe_graph_add_script_port(struct evpipe_graph *graph) {
    if (graph->script_port_count == RTE_DIM(graph->script_ports) || !graph->slot_count || !graph->receiver_count)
        return fail_over_limit("script thread");
    struct hop *hop = &graph->hops[graph->hop_count - 1];
    const struct evpipe_stage *stage = hop->slots->stage;
    struct script_port *port = &graph->script_ports[graph->script_port_count];
    *port = (struct script_port){.hop = hop,
                                 .worker = worker_for_script_port(graph),
                                 .thread = stage->kind.script_thread(stage->state, hop->script_port_count)};
    if (!(port->counters = allocate_cache_aligned(graph->shape.counters * sizeof(counter))))
        return fail_no_memory();
    if (!hop->script_port_count++)
        hop->script_ports = port;
    return (int)graph->script_port_count++;
}
