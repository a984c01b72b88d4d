#include "flows.h"
#include "../../core/packet/headers.h"
#include <stdlib.h>

#define TCP_FLAGS_OFFSET 13

/* As attendant.ts numbers them. */
enum request {
    COUNT_FLOWS,
    READ_TOP_TALKERS,
    TAKE_RECORDS,
    COUNT_EXPORTS,
    PREPARE_END,
    END_FLOWS
};

/* What a packet adds to its flow. */
struct sighting {
    uint32_t bytes;
    uint8_t sender, tcp_flags;
};

/* Packets of one shard, to be looked up at once. */
struct batch {
    uint32_t count, shard;
    struct flow_key keys[RTE_HASH_LOOKUP_BULK_MAX];
    struct sighting sightings[RTE_HASH_LOOKUP_BULK_MAX];
    const void *key_pointers[RTE_HASH_LOOKUP_BULK_MAX];
    hash_sig_t hashes[RTE_HASH_LOOKUP_BULK_MAX];
};

static void *start(const struct evpipe_setup *setup) {
    const struct flows *previous = stage_config_of(setup)->previous;
    struct flows *flows = stage_make_state(setup, sizeof *flows, sizeof flows->settings);
    if (!flows)
        return NULL;
    flows->agent_counters = stage_config_of(setup)->counters;
    struct flow_table_shape shape = {flows->settings.max_flows, setup->shards, flows->settings.flow_key};
    if ((flows->table = flow_table_acquire(shape, previous ? previous->table : NULL)))
        return flows;
    free(flows);
    return NULL;
}

static void stop(void *state) {
    flow_table_release(((struct flows *)state)->table);
    free(state);
}

static inline uint32_t load32(const uint8_t *bytes) {
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline struct sighting read_packet(const struct rte_mbuf *packet, const struct headers *headers,
                                          struct flow_key *key) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *), *ip = frame + headers->network;
    /* Whole words in registers: a wide load of what narrow stores have just written would stall. */
    uint64_t source[2] = {0}, destination[2] = {0};
    uint32_t ports = 0;
    struct sighting sighting = {0};
    if (likely(headers->version == 4)) {
        source[0] = load32(ip + 12);
        destination[0] = load32(ip + 16);
        sighting.bytes = read16(ip + 2);
    } else {
        memcpy(source, ip + 8, 16);
        memcpy(destination, ip + 24, 16);
        sighting.bytes = read16(ip + 4) + IPV6_HEADER_BYTES;
    }
    /* The header of a frame that the kernel has yet to cut may give no length. */
    if (unlikely(packet->ol_flags & PACKET_OFFLOADED_BIT || !sighting.bytes))
        sighting.bytes = packet_wire_length(packet) - headers->network;
    if (!headers->is_fragment && headers_have_ports(headers, packet)) {
        ports = load32(frame + headers->transport);
        if (headers->protocol == IPPROTO_TCP && headers->transport + TCP_FLAGS_OFFSET < packet->data_len)
            sighting.tcp_flags = frame[headers->transport + TCP_FLAGS_OFFSET];
    }
    uint32_t turned_ports = ports << 16 | ports >> 16;
    bool turned = source[0] != destination[0]   ? source[0] > destination[0]
                  : source[1] != destination[1] ? source[1] > destination[1]
                                                : turned_ports > ports;
    sighting.sender = turned;
    for (int half = 0; half < 2; half++) {
        uint64_t exchange = (source[half] ^ destination[half]) & -(uint64_t)turned;
        key->addresses[0][half] = source[half] ^ exchange;
        key->addresses[1][half] = destination[half] ^ exchange;
    }
    key->rest = (turned ? turned_ports : ports) | (uint64_t)headers->version << 32 | (uint64_t)headers->protocol << 40 |
                (uint64_t)headers->is_fragment << 48;
    key->zero = 0;
    return sighting;
}

static void count_batch(struct flow_table *table, struct batch *batch, uint32_t now, const struct evpipe_burst *burst) {
    struct flow_shard *shard = &table->shards[batch->shard];
    int32_t positions[RTE_HASH_LOOKUP_BULK_MAX];
    rte_hash_lookup_with_hash_bulk(shard->positions, batch->key_pointers, batch->hashes, batch->count, positions);
    for (uint32_t i = 0; i < batch->count; i++)
        if (positions[i] >= 0)
            rte_prefetch0(&shard->flows[positions[i]]);
    for (uint32_t i = 0; i < batch->count; i++) {
        struct flow *flow =
            positions[i] >= 0 ? &shard->flows[positions[i]] : flow_table_add(table, shard, &batch->keys[i]);
        struct sighting seen = batch->sightings[i];
        if (unlikely(!flow)) {
            evpipe_count(burst, FLOWS_UNTRACKED, 1);
            continue;
        }
        if (unlikely(!flow->in_use)) {
            flow->in_use = true;
            flow->opener = seen.sender;
            flow->unexported_since = now;
            evpipe_count(burst, FLOWS_STARTED, 1);
        }
        flow->counts.packets[seen.sender]++;
        flow->counts.bytes[seen.sender] += seen.bytes;
        flow->tcp_flags[seen.sender] |= seen.tcp_flags;
        flow->last_seen = now;
    }
    batch->count = 0;
}

static void process(void *state, const struct evpipe_burst *burst) {
    struct flow_table *table = ((struct flows *)state)->table;
    uint32_t now = flows_now();
    struct batch batch;
    batch.count = 0;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct headers headers = headers_of(burst->packets[i]);
        if (unlikely(!headers.version || headers.is_malformed)) {
            evpipe_count(burst, FLOWS_NOT_IP, 1);
            continue;
        }
        uint32_t shard = evpipe_shard(burst, i);
        if (batch.count && (shard != batch.shard || batch.count == RTE_HASH_LOOKUP_BULK_MAX))
            count_batch(table, &batch, now, burst);
        struct flow_key *key = &batch.keys[batch.count];
        batch.shard = shard;
        batch.sightings[batch.count] = read_packet(burst->packets[i], &headers, key);
        batch.key_pointers[batch.count] = key;
        batch.hashes[batch.count++] = keyed_hash(key);
    }
    if (batch.count)
        count_batch(table, &batch, now, burst);
}

static void expire(void *state, const struct evpipe_burst *burst, uint32_t shard) {
    const struct flows *flows = state;
    flows_sweep(flows, &flows->table->shards[shard], burst);
}

static int read_top_talkers(struct flow_table *table, struct flow_record *records, size_t room) {
    size_t count = 0;
    for (struct flow_shard *shard = table->shards; shard < table->shards + table->shape.shard_count; shard++) {
        pthread_mutex_lock(&shard->shown_lock);
        size_t taken = RTE_MIN((size_t)shard->shown.count, room - count);
        memcpy(records + count, shard->shown.flows, taken * sizeof *records);
        pthread_mutex_unlock(&shard->shown_lock);
        count += taken;
    }
    return (int)count;
}

static int control(void *state, uint32_t request, void *data, size_t bytes) {
    const struct flows *flows = state;
    struct flow_table *table = flows->table;
    unsigned room = (unsigned)(bytes / sizeof(struct flow_record));
    switch (request) {
    case READ_TOP_TALKERS:
        return read_top_talkers(table, data, room);
    case TAKE_RECORDS:
        return (int)rte_ring_dequeue_burst_elem(table->records, data, sizeof(struct flow_record), room, NULL);
    case COUNT_EXPORTS:
        counter_add(&flows->agent_counters[FLOWS_EXPORTED], ((uint32_t *)data)[0]);
        counter_add(&flows->agent_counters[FLOWS_EXPORT_FAILED], ((uint32_t *)data)[1]);
        return 0;
    case PREPARE_END:
        if (table->users == 1)
            flows_rank_all(flows);
        return table->users == 1;
    case END_FLOWS:
        return (int)flows_end_all(flows);
    default:
        return (int)table->flow_count;
    }
}

STAGE_KIND(flows) = {
    .contract = {.start = start, .process = process, .stop = stop},
    .expire = expire,
    .control = control,
};
