#include "flows.h"
#include "../../core/base/error.h"
#include "../../core/packet/headers.h"
#include <stdlib.h>

#define TCP_FLAGS_OFFSET 13

/* What a packet adds to its flow. */
struct sample {
    uint32_t bytes;
    uint8_t sender, tcp_flags;
};

/* Packets of one shard, to be looked up at once. */
struct batch {
    uint32_t count, shard;
    struct flow_key keys[RTE_HASH_LOOKUP_BULK_MAX];
    struct sample samples[RTE_HASH_LOOKUP_BULK_MAX];
    const void *key_pointers[RTE_HASH_LOOKUP_BULK_MAX];
    hash_sig_t hashes[RTE_HASH_LOOKUP_BULK_MAX];
};

static void *start(const struct evpipe_setup *setup) {
    const struct flows *previous = stage_config_of(setup)->previous;
    struct flows *flows = stage_allocate_state(setup, sizeof *flows, sizeof flows->settings);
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

static inline struct sample read_packet(const struct rte_mbuf *packet, const struct headers *headers,
                                        struct flow_key *key) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *), *ip = frame + headers->network;
    /* The key is built from whole words in registers, because a wide load after narrow stores would stall. */
    uint64_t source[2] = {0}, destination[2] = {0};
    uint32_t ports = 0;
    struct sample sample = {0};
    if (likely(headers->version == 4)) {
        source[0] = load32(ip + 12);
        destination[0] = load32(ip + 16);
        sample.bytes = read16(ip + 2);
    } else {
        memcpy(source, ip + 8, 16);
        memcpy(destination, ip + 24, 16);
        sample.bytes = read16(ip + 4) + IPV6_HEADER_BYTES;
    }
    /* The IP header of a GSO frame may have a length of 0. */
    if (unlikely(packet->ol_flags & PACKET_GSO_BIT || !sample.bytes))
        sample.bytes = packet_wire_length(packet) - headers->network;
    if (!headers->is_fragment && headers_have_ports(headers, packet)) {
        ports = load32(frame + headers->transport);
        if (headers->protocol == IPPROTO_TCP && headers->transport + TCP_FLAGS_OFFSET < packet->data_len)
            sample.tcp_flags = frame[headers->transport + TCP_FLAGS_OFFSET];
    }
    uint32_t swapped_ports = ports << 16 | ports >> 16;
    bool swapped = source[0] != destination[0]   ? source[0] > destination[0]
                   : source[1] != destination[1] ? source[1] > destination[1]
                                                 : swapped_ports > ports;
    sample.sender = swapped;
    for (int word = 0; word < 2; word++) {
        uint64_t exchange = (source[word] ^ destination[word]) & -(uint64_t)swapped;
        key->addresses[0][word] = source[word] ^ exchange;
        key->addresses[1][word] = destination[word] ^ exchange;
    }
    key->rest = (swapped ? swapped_ports : ports) | (uint64_t)headers->version << KEY_SHIFT_IP_VERSION |
                (uint64_t)headers->protocol << KEY_SHIFT_PROTOCOL |
                (uint64_t)headers->is_fragment << KEY_SHIFT_IS_FRAGMENT;
    key->zero = 0;
    return sample;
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
        struct sample seen = batch->samples[i];
        if (unlikely(!flow)) {
            evpipe_count(burst, FLOWS_COUNTER_UNTRACKED, 1);
            continue;
        }
        if (unlikely(!flow->in_use)) {
            flow->in_use = true;
            flow->initiator = seen.sender;
            flow->unexported_since = now;
            evpipe_count(burst, FLOWS_COUNTER_STARTED, 1);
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
            evpipe_count(burst, FLOWS_COUNTER_NOT_IP, 1);
            continue;
        }
        uint32_t shard = evpipe_shard(burst, i);
        if (batch.count && (shard != batch.shard || batch.count == RTE_HASH_LOOKUP_BULK_MAX))
            count_batch(table, &batch, now, burst);
        struct flow_key *key = &batch.keys[batch.count];
        batch.shard = shard;
        batch.samples[batch.count] = read_packet(burst->packets[i], &headers, key);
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
        pthread_mutex_lock(&shard->published_lock);
        size_t taken = RTE_MIN((size_t)shard->published.count, room - count);
        memcpy(records + count, shard->published.flows, taken * sizeof *records);
        pthread_mutex_unlock(&shard->published_lock);
        count += taken;
    }
    return (int)count;
}

static void count_exports(const struct flows *flows, const struct flows_export_counts *counts) {
    counter_add(&flows->agent_counters[FLOWS_COUNTER_EXPORTED], counts->sent);
    counter_add(&flows->agent_counters[FLOWS_COUNTER_EXPORT_FAILED], counts->failed);
}

static int control(void *state, uint32_t request, void *data, size_t bytes) {
    const struct flows *flows = state;
    struct flow_table *table = flows->table;
    unsigned room = (unsigned)(bytes / sizeof(struct flow_record));
    switch (request) {
    case FLOWS_REQUEST_COUNT_FLOWS:
        return (int)table->flow_count;
    case FLOWS_REQUEST_READ_TOP_TALKERS:
        return read_top_talkers(table, data, room);
    case FLOWS_REQUEST_TAKE_RECORDS:
        return (int)rte_ring_dequeue_burst_elem(table->records, data, sizeof(struct flow_record), room, NULL);
    case FLOWS_REQUEST_COUNT_EXPORTS:
        count_exports(flows, data);
        return 0;
    case FLOWS_REQUEST_PREPARE_END:
        if (table->refcount == 1)
            flows_rank_all(flows);
        return table->refcount == 1;
    case FLOWS_REQUEST_END_FLOWS:
        return (int)flows_end_all(flows);
    default:
        return fail("a flows stage has no request %u", request);
    }
}

STAGE_KIND(flows) = {
    .contract = {.start = start, .process = process, .on_timer = expire, .stop = stop},
    .control = control,
};
