/* Uses every field, function and hook of the header. It reports through its counters, its packets and its log. */
#include "evpipe_stage.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    IP_VERSIONS,
    PROTOCOLS,
    FRAGMENTS,
    NETWORK_OFFSETS,
    TRANSPORT_OFFSETS,
    FRAME_BYTES,
    BYTE_SUM,
    CHAINED,
    REFUSED_EDITS,
    VALID_WORKER,
    VALID_SHARD,
    UNDECLARED,
};
static const char *const counters[] = {"ipVersions",       "protocols",   "fragments", "networkOffsets",
                                       "transportOffsets", "frameBytes",  "byteSum",   "chained",
                                       "refusedEdits",     "validWorker", "validShard"};
static const char *const drop_reasons[] = {"notIp", "port"};
static const char *const ways[] = {"unused", "tcp"};
static const struct evpipe_setting settings[] = {EVPIPE_INTEGER("port", 53), EVPIPE_BOOLEAN("tag", false),
                                                 EVPIPE_TEXT("label", "default")};

struct state {
    int64_t port;
    bool tag;
    uint32_t shards;
    /* One bit for each shard seen, modulo 64. The capture has many flows, and all its ESP packets are one flow. */
    uint64_t all_shards, esp_shards;
};

static void *start(const struct evpipe_setup *setup) {
    const struct evpipe_setting *given = setup->settings;
    if (given[0].integer > 65535)
        return setup->refuse("hook c refuse port above %d", 65535);
    fprintf(stderr, "hook c start workers=%u %s:%d=%lld %s:%d=%d %s:%d=%s\n", setup->workers, given[0].name,
            given[0].type, (long long)given[0].integer, given[1].name, given[1].type, given[1].boolean, given[2].name,
            given[2].type, given[2].text);
    struct state *state = calloc(1, sizeof *state);
    *state = (struct state){.port = given[0].integer, .tag = given[1].boolean, .shards = setup->shards};
    return state;
}

static void *start_worker(void *state, uint32_t worker) {
    fprintf(stderr, "hook c start_worker %u port=%lld\n", worker, (long long)((struct state *)state)->port);
    return memcpy(malloc(sizeof worker), &worker, sizeof worker);
}

static void count_bytes(const struct evpipe_burst *burst, const struct evpipe_packet *packet) {
    evpipe_count(burst, FRAME_BYTES, evpipe_frame_length(packet));
    evpipe_count(burst, CHAINED, evpipe_next_buffer(packet) != NULL);
    for (; packet; packet = evpipe_next_buffer(packet))
        for (uint16_t at = 0; at < evpipe_length(packet); at++)
            evpipe_count(burst, BYTE_SUM, evpipe_bytes(packet)[at]);
}

static void add_vlan_tag(const struct evpipe_burst *burst, uint32_t i) {
    uint8_t start[16] = {[12] = 0x81, [15] = 9};
    memcpy(start, evpipe_bytes(burst->packets[i]), 12);
    if (evpipe_strip(burst, i, 12) && evpipe_prepend(burst, i, sizeof start))
        memcpy(evpipe_bytes(burst->packets[i]), start, sizeof start);
}

static void process(void *shared, const struct evpipe_burst *burst) {
    struct state *state = shared;
    for (uint32_t i = 0; i < burst->count; i++) {
        const struct evpipe_packet *packet = burst->packets[i];
        struct evpipe_headers headers = evpipe_find_headers(burst, i);
        const uint8_t *ports = evpipe_bytes(packet) + headers.transport;
        int port = headers.transport && headers.transport + 4 <= evpipe_length(packet) ? ports[2] << 8 | ports[3] : 0;
        uint32_t shard = evpipe_shard(burst, i);

        evpipe_count(burst, IP_VERSIONS, headers.ip_version);
        evpipe_count(burst, PROTOCOLS, headers.protocol);
        evpipe_count(burst, FRAGMENTS, headers.is_fragment);
        evpipe_count(burst, NETWORK_OFFSETS, headers.network);
        evpipe_count(burst, TRANSPORT_OFFSETS, headers.transport);
        evpipe_count(burst, VALID_WORKER, *(uint32_t *)burst->worker_state == burst->worker);
        evpipe_count(burst, VALID_SHARD, shard < state->shards);
        evpipe_count(burst, REFUSED_EDITS, !evpipe_strip(burst, i, evpipe_length(packet)));
        evpipe_count(burst, REFUSED_EDITS, !evpipe_prepend(burst, i, 60000));
        evpipe_count(burst, UNDECLARED, 1);
        count_bytes(burst, packet);
        __atomic_fetch_or(&state->all_shards, 1ull << shard % 64, __ATOMIC_RELAXED);
        if (headers.protocol == 50)
            __atomic_fetch_or(&state->esp_shards, 1ull << shard % 64, __ATOMIC_RELAXED);

        if (state->tag)
            add_vlan_tag(burst, i);
        if (!headers.ip_version)
            burst->verdicts[i] = 1;
        else if (port == state->port)
            evpipe_drop(burst, i, 1);
        else if (headers.protocol == 1)
            evpipe_send(burst, i, 2);
        else
            evpipe_send(burst, i, headers.protocol == 6);
    }
}

static void stop_worker(void *state, void *worker_state) {
    fprintf(stderr, "hook c stop_worker %u port=%lld\n", *(uint32_t *)worker_state,
            (long long)((struct state *)state)->port);
    free(worker_state);
}

static void stop(void *shared) {
    struct state *state = shared;
    fprintf(stderr, "hook c stop esp_shards=%d has_other_shards=%d\n", __builtin_popcountll(state->esp_shards),
            state->all_shards != state->esp_shards);
    free(state);
}

EVPIPE_STAGE(.settings = EVPIPE_LIST(settings), .counters = EVPIPE_LIST(counters),
             .drop_reasons = EVPIPE_LIST(drop_reasons), .ways = EVPIPE_LIST(ways), .start = start,
             .start_worker = start_worker, .process = process, .stop_worker = stop_worker, .stop = stop);
