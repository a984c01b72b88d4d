/* Ages flows out of the table, queues their records for export, and ranks the top talkers. */
#include "flows.h"
#include <rte_byteorder.h>

/* With a timer event every 50 ms, a sweep takes a second. A large table takes longer, so no event delays packets much.
 */
#define EVENTS_PER_SWEEP 20
#define MIN_FLOWS_PER_EVENT 1024u
#define MAX_FLOWS_PER_EVENT 16384u

/* IPFIX's flowEndReason. */
enum end_reason {
    NOT_ENDED,
    IDLE_TIMEOUT,
    ACTIVE_TIMEOUT,
    FORCED_END = 4
};

struct clocks {
    uint32_t now;
    uint64_t unix_ms;
};

static struct clocks read_clocks(void) {
    return (struct clocks){flows_now(), clock_ns(CLOCK_REALTIME) / 1000000};
}

static struct flow_endpoint endpoint_of(const struct flow *flow, int index, const struct flow_counts *since) {
    struct flow_endpoint endpoint = {
        .packets = flow->counts.packets[index] - since->packets[index],
        .bytes = flow->counts.bytes[index] - since->bytes[index],
        .port = rte_be_to_cpu_16((uint16_t)(flow->key.rest >> 16 * index)),
        .tcp_flags = flow->tcp_flags[index],
    };
    memcpy(endpoint.address, flow->key.addresses[index], sizeof endpoint.address);
    return endpoint;
}

/* The record counts what the flow has carried beyond `since`. */
static struct flow_record record_of(const struct flow *flow, const struct flow_counts *since, struct clocks clocks,
                                    enum end_reason reason) {
    return (struct flow_record){
        .initiator = endpoint_of(flow, flow->initiator, since),
        .responder = endpoint_of(flow, !flow->initiator, since),
        .first_unix_ms = clocks.unix_ms - (clocks.now - flow->unexported_since),
        .last_unix_ms = clocks.unix_ms - (clocks.now - flow->last_seen),
        .ip_version = (uint8_t)(flow->key.rest >> KEY_SHIFT_IP_VERSION),
        .protocol = (uint8_t)(flow->key.rest >> KEY_SHIFT_PROTOCOL),
        .end_reason = reason,
    };
}

/* Returns false, and leaves the flow unchanged, if the ring has no room for the flow's record. */
static bool export_flow(const struct flows *flows, struct flow *flow, struct clocks clocks, enum end_reason reason) {
    if (flows->settings.exports && memcmp(&flow->counts, &flow->exported, sizeof flow->counts) != 0) {
        struct flow_record record = record_of(flow, &flow->exported, clocks, reason);
        if (rte_ring_enqueue_elem(flows->table->records, &record, sizeof record) < 0)
            return false;
    }
    flow->exported = flow->counts;
    flow->unexported_since = flow->last_seen;
    flow->tcp_flags[0] = flow->tcp_flags[1] = 0;
    return true;
}

static uint64_t bytes_of(const struct flow_record *record) {
    return record->initiator.bytes + record->responder.bytes;
}

static void rank(struct top_talkers *top, uint32_t wanted, const struct flow *flow) {
    uint32_t place = top->count = RTE_MIN(top->count, wanted);
    while (place > 0 && bytes_of(&top->flows[place - 1]) < flow->counts.bytes[0] + flow->counts.bytes[1])
        place--;
    if (place == wanted)
        return;
    top->count += top->count < wanted;
    memmove(&top->flows[place + 1], &top->flows[place], (top->count - 1 - place) * sizeof *top->flows);
    top->flows[place] = record_of(flow, &(struct flow_counts){0}, (struct clocks){0}, NOT_ENDED);
}

static void finish_sweep(struct flow_shard *shard) {
    pthread_mutex_lock(&shard->published_lock);
    shard->published.count = shard->flow_count ? shard->ranking.count : 0;
    memcpy(shard->published.flows, shard->ranking.flows, shard->published.count * sizeof *shard->ranking.flows);
    pthread_mutex_unlock(&shard->published_lock);
    shard->ranking.count = shard->next_to_sweep = 0;
}

void flows_sweep(const struct flows *flows, struct flow_shard *shard, const struct evpipe_burst *burst) {
    uint32_t capacity = flows->table->shard_capacity;
    uint32_t slice = RTE_MAX(capacity / EVENTS_PER_SWEEP, MIN_FLOWS_PER_EVENT);
    uint32_t end = shard->next_to_sweep + RTE_MIN(slice, MAX_FLOWS_PER_EVENT);
    struct clocks clocks = read_clocks();
    for (; shard->flow_count && shard->next_to_sweep < end && shard->next_to_sweep < capacity; shard->next_to_sweep++) {
        struct flow *flow = &shard->flows[shard->next_to_sweep];
        if (!flow->in_use)
            continue;
        if (clocks.now - flow->last_seen >= flows->settings.idle_ms && export_flow(flows, flow, clocks, IDLE_TIMEOUT)) {
            flow_table_remove(flows->table, shard, flow);
            evpipe_count(burst, FLOWS_COUNTER_ENDED, 1);
            continue;
        }
        if (flows->settings.exports && clocks.now - flow->unexported_since >= flows->settings.active_ms)
            export_flow(flows, flow, clocks, ACTIVE_TIMEOUT);
        rank(&shard->ranking, flows->settings.top_talkers, flow);
    }
    if (!shard->flow_count || shard->next_to_sweep == capacity)
        finish_sweep(shard);
}

void flows_rank_all(const struct flows *flows) {
    struct flow_table *table = flows->table;
    for (struct flow_shard *shard = table->shards; shard < table->shards + table->shape.shard_count; shard++) {
        shard->ranking.count = 0;
        for (uint32_t i = 0; shard->flow_count && i < table->shard_capacity; i++)
            if (shard->flows[i].in_use)
                rank(&shard->ranking, flows->settings.top_talkers, &shard->flows[i]);
        finish_sweep(shard);
    }
}

uint32_t flows_end_all(const struct flows *flows) {
    struct flow_table *table = flows->table;
    struct clocks clocks = read_clocks();
    for (struct flow_shard *shard = table->shards; shard < table->shards + table->shape.shard_count; shard++) {
        for (; shard->flow_count; shard->next_to_sweep++) {
            struct flow *flow = &shard->flows[shard->next_to_sweep];
            if (!flow->in_use)
                continue;
            if (!export_flow(flows, flow, clocks, FORCED_END))
                return table->flow_count;
            flow_table_remove(table, shard, flow);
            counter_add(&flows->agent_counters[FLOWS_COUNTER_ENDED], 1);
        }
    }
    return 0;
}
