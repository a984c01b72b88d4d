/* Tells the workers which interfaces to poll, and which graphs to run. */
#include "../base/error.h"
#include "../graph/threads.h"
#include "sources.h"

static struct source sources[MAX_SOURCES];
static uint32_t source_count;
/* The agent fills in one table while the workers read the other. */
static struct dispatch tables[2];
static uint64_t version;

int evpipe_source_add(struct evpipe_interface *interface, uint32_t first_worker, uint32_t worker_count) {
    if (source_count == MAX_SOURCES || !worker_count || interface->receive_queues > MAX_INTERFACE_QUEUES)
        return fail("the interface exceeds libevpipe's limits");
    /* With queue n of every NIC on worker n, both directions of a flow reach one worker. */
    if (interface->has_symmetric_rss && interface->receive_queues >= worker_count)
        first_worker = 0;
    sources[source_count] =
        (struct source){.interface = interface, .first_worker = first_worker, .worker_count = worker_count};
    return (int)source_count++;
}

const struct source *source_at(uint32_t index) {
    return index < source_count ? &sources[index] : NULL;
}

void evpipe_source_counters(uint32_t source, uint64_t *counters) {
    for (int i = 0; i < EVPIPE_SOURCE_COUNTER_COUNT; i++) {
        counters[i] = 0;
        for (uint32_t worker = 0; worker < device.settings.workers; worker++)
            counters[i] += counter_read(&threads.all[worker].source_counters[source][i]);
    }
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

static void add_graph(struct dispatch *table, struct evpipe_graph *graph, bool receives) {
    table->graphs[table->graph_count++] = graph;
    table->has_script_threads |= graph->script_port_count;
    for (struct ingress *ingress = graph->ingress; ingress < graph->ingress + graph->ingress_count; ingress++) {
        table->shares[table->share_count++] = &ingress->share;
        table->has_unequal_shares |=
            ingress->share.priority != table->shares[0]->priority || ingress->share.weight != table->shares[0]->weight;
        if (receives)
            add_to_source(&table->sources[ingress->settings.source], ingress);
    }
}

void evpipe_dispatch(const uint64_t *graphs, uint32_t count, uint32_t receiving_count, uint32_t polled_sources) {
    struct dispatch *table = &tables[++version % RTE_DIM(tables)];
    *table = (struct dispatch){.version = version, .source_count = source_count};
    for (uint32_t i = 0; i < source_count; i++) {
        table->sources[i] = sources[i];
        table->sources[i].is_polled = polled_sources >> i & 1;
    }
    for (uint32_t i = 0; i < count; i++)
        add_graph(table, (struct evpipe_graph *)(uintptr_t)graphs[i], i < receiving_count);
    threads.dispatch = table;
    threads_wake_all();
}
