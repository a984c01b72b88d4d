/* What happens to flows as time passes. */
#include "flows.h"

/* With an event every 50 ms a sweep takes a second, unless that would make each hold packets up for long. */
#define EVENTS_PER_SWEEP 20
#define MIN_FLOWS_PER_EVENT 1024u
#define MAX_FLOWS_PER_EVENT 16384u

/* IPFIX's flowEndReason. */
enum end_reason {
    GOES_ON,
    IDLE_TIMEOUT,
    ACTIVE_TIMEOUT,
    FORCED_END = 4
};

struct moment {
    uint32_t now;
    uint64_t unix_ms;
};

static struct moment this_moment(void) {
    return (struct moment){flows_now(), clock_ns(CLOCK_REALTIME) / 1000000};
}

static struct flow_record record_of(const struct flow *flow, struct moment moment, enum end_reason reason) {
    return (struct flow_record){
        .key = flow->key,
        .counts = flow->counts,
        .first_unix_ms = moment.unix_ms - (moment.now - flow->unexported_since),
        .last_unix_ms = moment.unix_ms - (moment.now - flow->last_seen),
        .opener = flow->opener,
        .tcp_flags = {flow->tcp_flags[0], flow->tcp_flags[1]},
        .end_reason = reason,
    };
}

/* Returns false if there is no room for its record yet, and the flow is then left as it is. */
static bool export_flow(const struct flows *flows, struct flow *flow, struct moment moment, enum end_reason reason) {
    if (flows->settings.exports && memcmp(&flow->counts, &flow->exported, sizeof flow->counts) != 0) {
        struct flow_record record = record_of(flow, moment, reason);
        for (int end = 0; end < 2; end++) {
            record.counts.packets[end] -= flow->exported.packets[end];
            record.counts.bytes[end] -= flow->exported.bytes[end];
        }
        if (rte_ring_enqueue_elem(flows->table->records, &record, sizeof record) < 0)
            return false;
    }
    flow->exported = flow->counts;
    flow->unexported_since = flow->last_seen;
    flow->tcp_flags[0] = flow->tcp_flags[1] = 0;
    return true;
}

static uint64_t size_of(const struct flow_counts *counts) {
    return counts->bytes[0] + counts->bytes[1];
}

static void rank(struct top_talkers *top, uint32_t wanted, const struct flow *flow) {
    uint32_t place = top->count = RTE_MIN(top->count, wanted);
    while (place > 0 && size_of(&top->flows[place - 1].counts) < size_of(&flow->counts))
        place--;
    if (place == wanted)
        return;
    top->count += top->count < wanted;
    memmove(&top->flows[place + 1], &top->flows[place], (top->count - 1 - place) * sizeof *top->flows);
    top->flows[place] = record_of(flow, (struct moment){0}, GOES_ON);
}

static void finish_sweep(struct flow_shard *shard) {
    pthread_mutex_lock(&shard->shown_lock);
    shard->shown.count = shard->flow_count ? shard->found.count : 0;
    memcpy(shard->shown.flows, shard->found.flows, shard->shown.count * sizeof *shard->found.flows);
    pthread_mutex_unlock(&shard->shown_lock);
    shard->found.count = shard->next_to_sweep = 0;
}

void flows_sweep(const struct flows *flows, struct flow_shard *shard, const struct evpipe_burst *burst) {
    uint32_t capacity = flows->table->shard_capacity;
    uint32_t slice = RTE_MAX(capacity / EVENTS_PER_SWEEP, MIN_FLOWS_PER_EVENT);
    uint32_t end = shard->next_to_sweep + RTE_MIN(slice, MAX_FLOWS_PER_EVENT);
    struct moment moment = this_moment();
    for (; shard->flow_count && shard->next_to_sweep < end && shard->next_to_sweep < capacity; shard->next_to_sweep++) {
        struct flow *flow = &shard->flows[shard->next_to_sweep];
        if (!flow->in_use)
            continue;
        if (moment.now - flow->last_seen >= flows->settings.idle_ms && export_flow(flows, flow, moment, IDLE_TIMEOUT)) {
            flow_table_remove(flows->table, shard, flow);
            evpipe_count(burst, FLOWS_ENDED, 1);
            continue;
        }
        if (flows->settings.exports && moment.now - flow->unexported_since >= flows->settings.active_ms)
            export_flow(flows, flow, moment, ACTIVE_TIMEOUT);
        rank(&shard->found, flows->settings.top_talkers, flow);
    }
    if (!shard->flow_count || shard->next_to_sweep == capacity)
        finish_sweep(shard);
}

void flows_rank_all(const struct flows *flows) {
    struct flow_table *table = flows->table;
    for (struct flow_shard *shard = table->shards; shard < table->shards + table->shape.shard_count; shard++) {
        shard->found.count = 0;
        for (uint32_t i = 0; shard->flow_count && i < table->shard_capacity; i++)
            if (shard->flows[i].in_use)
                rank(&shard->found, flows->settings.top_talkers, &shard->flows[i]);
        finish_sweep(shard);
    }
}

uint32_t flows_end_all(const struct flows *flows) {
    struct flow_table *table = flows->table;
    struct moment moment = this_moment();
    for (struct flow_shard *shard = table->shards; shard < table->shards + table->shape.shard_count; shard++) {
        for (; shard->flow_count; shard->next_to_sweep++) {
            struct flow *flow = &shard->flows[shard->next_to_sweep];
            if (!flow->in_use)
                continue;
            if (!export_flow(flows, flow, moment, FORCED_END))
                return table->flow_count;
            flow_table_remove(table, shard, flow);
            counter_add(&flows->agent_counters[FLOWS_ENDED], 1);
        }
    }
    return 0;
}
