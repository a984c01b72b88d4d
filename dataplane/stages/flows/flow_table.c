#include "flow_table.h"
#include "../../core/base/error.h"
#include "../../core/eal/tables.h"
#include <rte_malloc.h>

#define RECORD_RING_SIZE 16384

_Static_assert(sizeof(struct flow_key) == 48 && sizeof(struct flow) == FLOW_BYTES, "plan.ts budgets for these sizes");

static const char *unique_name(void) {
    static unsigned serial;
    static char name[RTE_HASH_NAMESIZE];
    snprintf(name, sizeof name, "flows%u", serial++);
    return name;
}

static bool make_shard(struct flow_shard *shard, uint32_t capacity, int socket) {
    pthread_mutex_init(&shard->published_lock, NULL);
    shard->flows = rte_zmalloc_socket(NULL, capacity * sizeof *shard->flows, RTE_CACHE_LINE_SIZE, socket);
    shard->positions = rte_hash_create(&(struct rte_hash_parameters){
        .name = unique_name(),
        .entries = capacity,
        .key_len = sizeof(struct flow_key),
        .hash_func = keyed_hash_for_dpdk,
        .socket_id = socket,
    });
    return shard->flows && shard->positions;
}

static struct flow_table *make_table(struct flow_table_shape shape, int socket) {
    size_t bytes = sizeof(struct flow_table) + shape.shard_count * sizeof(struct flow_shard);
    struct flow_table *table = rte_zmalloc_socket(NULL, bytes, RTE_CACHE_LINE_SIZE, socket);
    if (!table)
        return NULL;
    table->shape = shape;
    table->refcount = 1;
    /* Flows do not spread over shards evenly, and a cuckoo hash cannot be filled completely. */
    table->shard_capacity = shape.max_flows / shape.shard_count / 4 * 5 + 256;

    table->records = rte_ring_create_elem(unique_name(), sizeof(struct flow_record), RECORD_RING_SIZE, socket,
                                          RING_F_MP_RTS_ENQ | RING_F_SC_DEQ);
    bool ok = table->records;
    for (uint32_t i = 0; ok && i < shape.shard_count; i++)
        ok = make_shard(&table->shards[i], table->shard_capacity, socket);
    if (ok)
        return table;
    flow_table_release(table);
    return NULL;
}

struct flow_table *flow_table_acquire(struct flow_table_shape shape, struct flow_table *previous) {
    if (previous && memcmp(&previous->shape, &shape, sizeof shape) == 0) {
        previous->refcount++;
        return previous;
    }
    if (keyed_hash_prepare() < 0)
        return NULL;
    int socket = tables_socket();
    if (socket < 0)
        return NULL;
    struct flow_table *table = make_table(shape, socket);
    if (!table)
        tables_full("this many flows");
    return table;
}

void flow_table_release(struct flow_table *table) {
    if (--table->refcount)
        return;
    for (uint32_t i = 0; i < table->shape.shard_count; i++) {
        rte_hash_free(table->shards[i].positions);
        rte_free(table->shards[i].flows);
    }
    rte_ring_free(table->records);
    rte_free(table);
}

struct flow *flow_table_add(struct flow_table *table, struct flow_shard *shard, const struct flow_key *key) {
    /* An earlier packet of the same burst may have added the flow. */
    int32_t position = rte_hash_lookup(shard->positions, key);
    if (position >= 0)
        return &shard->flows[position];
    if (table->flow_count >= table->shape.max_flows)
        return NULL;
    if (table->flow_count++ >= table->shape.max_flows || (position = rte_hash_add_key(shard->positions, key)) < 0) {
        table->flow_count--;
        return NULL;
    }
    shard->flow_count++;
    shard->flows[position] = (struct flow){.key = *key};
    return &shard->flows[position];
}

void flow_table_remove(struct flow_table *table, struct flow_shard *shard, struct flow *flow) {
    rte_hash_del_key(shard->positions, &flow->key);
    flow->in_use = false;
    shard->flow_count--;
    table->flow_count--;
}
