/*
 * All that a stage in C is built against. It needs no DPDK header and no library, so one build runs on every DPDK
 * that evpipe supports. evpipe's built-in stages keep the same contract. docs/plugins.md explains it.
 */
#ifndef EVPIPE_STAGE_H
#define EVPIPE_STAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Rises with any change that an earlier build could notice. evpipe refuses a version that it does not know. */
#define EVPIPE_STAGE_VERSION 2

/* Packets */

/* One buffer of a frame. A frame that is longer than 2048 bytes is a chain of them. */
struct evpipe_packet;

/* Where the accessors below find what they read. evpipe's own build checks these against DPDK's headers. */
enum evpipe_packet_layout {
    EVPIPE_AT_BUFFER = 0,
    EVPIPE_AT_DATA_OFFSET = 16,
    EVPIPE_AT_FRAME_LENGTH = 36,
    EVPIPE_AT_LENGTH = 40,
    EVPIPE_AT_FLOW_IDS = 44,
    EVPIPE_AT_NEXT = 64,
};

#define EVPIPE_FIELD(type, packet, at) (*(type const *)(const void *)((const char *)(packet) + (at)))

/* The packet's own bytes, from its Ethernet header on. They may be changed in place. */
static inline uint8_t *evpipe_bytes(const struct evpipe_packet *packet) {
    return (uint8_t *)EVPIPE_FIELD(void *, packet, EVPIPE_AT_BUFFER) +
           EVPIPE_FIELD(uint16_t, packet, EVPIPE_AT_DATA_OFFSET);
}

/* How many bytes this buffer holds. That may be too few for any header. */
static inline uint16_t evpipe_length(const struct evpipe_packet *packet) {
    return EVPIPE_FIELD(uint16_t, packet, EVPIPE_AT_LENGTH);
}

/* How many bytes all the frame's buffers hold. Ask it of the first. */
static inline uint32_t evpipe_frame_length(const struct evpipe_packet *packet) {
    return EVPIPE_FIELD(uint32_t, packet, EVPIPE_AT_FRAME_LENGTH);
}

/* NULL after the last. */
static inline struct evpipe_packet *evpipe_next_buffer(const struct evpipe_packet *packet) {
    return EVPIPE_FIELD(struct evpipe_packet *, packet, EVPIPE_AT_NEXT);
}

/* A frame's headers, found through VLAN tags, MPLS labels and IPv6 extension headers. Offsets count from its start. */
struct evpipe_headers {
    /* 4 or 6. 0 if the frame is not IP or its IP headers are damaged, and then all the rest is 0 too. */
    uint8_t ip_version;
    /* What follows all extension headers: 6 for TCP, 17 for UDP. */
    uint8_t protocol;
    bool is_fragment;
    uint16_t network;
    /* 0 in any fragment but the first. Compare with evpipe_length() before you read there. */
    uint16_t transport;
};

/* Bursts */

struct evpipe_burst {
    /* They are yours only until `process` returns. */
    struct evpipe_packet *const *packets;
    uint32_t count;
    /* Counted from 0, and what `start_worker` gave for it. */
    uint32_t worker;
    void *worker_state;
    /* One for each packet. All are 0 at first, which passes it on. 1 drops it for the first reason, and so on. */
    uint8_t *verdicts;

    /* The rest is for the functions below. */
    uint64_t *counters;
    const uint8_t *ways;
    uint32_t counter_count, way_count, flow_key, shard_mask;
    const struct evpipe_calls *calls;
};

/* Like any verdict that stands for no declared reason or way, it drops the packet as badVerdict. */
#define EVPIPE_BAD_VERDICT 127

struct evpipe_calls {
    struct evpipe_headers (*find_headers)(const struct evpipe_burst *, uint32_t packet);
    bool (*strip)(const struct evpipe_burst *, uint32_t packet, uint32_t bytes);
    bool (*prepend)(const struct evpipe_burst *, uint32_t packet, uint32_t bytes);
};

static inline struct evpipe_headers evpipe_find_headers(const struct evpipe_burst *burst, uint32_t packet) {
    return burst->calls->find_headers(burst, packet);
}

/* Takes bytes off the frame's front. It does nothing, and gives false, unless its first buffer has more than that. */
static inline bool evpipe_strip(const struct evpipe_burst *burst, uint32_t packet, uint32_t bytes) {
    return burst->calls->strip(burst, packet, bytes);
}

/* Adds bytes at the front, all of which you must write. It does nothing, and gives false, if there is no room. */
static inline bool evpipe_prepend(const struct evpipe_burst *burst, uint32_t packet, uint32_t bytes) {
    return burst->calls->prepend(burst, packet, bytes);
}

/* `reason` is a place in `drop_reasons`. */
static inline void evpipe_drop(const struct evpipe_burst *burst, uint32_t packet, uint32_t reason) {
    burst->verdicts[packet] = reason < EVPIPE_BAD_VERDICT ? (uint8_t)(reason + 1) : EVPIPE_BAD_VERDICT;
}

/* `way` is a place in `ways`. The Pipeline says where each leads. Where it does not, the packet passes on. */
static inline void evpipe_send(const struct evpipe_burst *burst, uint32_t packet, uint32_t way) {
    burst->verdicts[packet] = way < burst->way_count ? burst->ways[way] : EVPIPE_BAD_VERDICT;
}

/* `which` is a place in `counters`; any other counts nothing. */
static inline void evpipe_count(const struct evpipe_burst *burst, uint32_t which, uint64_t amount) {
    if (which < burst->counter_count)
        __atomic_store_n(&burst->counters[which], burst->counters[which] + amount, __ATOMIC_RELAXED);
}

/*
 * Below the set-up's `shards`, and the same for all packets of a flow. In an atomic stage no other worker holds it
 * during this burst, so state that is kept by shard needs no lock. Under any other schedule it is 0, and shared.
 */
static inline uint32_t evpipe_shard(const struct evpipe_burst *burst, uint32_t packet) {
    uint16_t id = 0;
    if (burst->shard_mask)
        __builtin_memcpy(&id, (const char *)burst->packets[packet] + EVPIPE_AT_FLOW_IDS + 2 * burst->flow_key, 2);
    return id & burst->shard_mask;
}

/* Settings */

enum evpipe_setting_type {
    EVPIPE_TYPE_INTEGER,
    EVPIPE_TYPE_BOOLEAN,
    EVPIPE_TYPE_TEXT,
};

/* A key of the stage's `config`. evpipe refuses other keys, and values of another type. */
struct evpipe_setting {
    const char *name;
    enum evpipe_setting_type type;
    union {
        int64_t integer;
        bool boolean;
        const char *text;
    };
};

/* clang-format off */
#define EVPIPE_INTEGER(key, by_default) {.name = (key), .type = EVPIPE_TYPE_INTEGER, .integer = (by_default)}
#define EVPIPE_BOOLEAN(key, by_default) {.name = (key), .type = EVPIPE_TYPE_BOOLEAN, .boolean = (by_default)}
#define EVPIPE_TEXT(key, by_default) {.name = (key), .type = EVPIPE_TYPE_TEXT, .text = (by_default)}
#define EVPIPE_LIST(array) {(array), sizeof(array) / sizeof *(array)}
/* clang-format on */

/* It is gone, with its texts, when `start` returns. */
struct evpipe_setup {
    /* Those that the stage declares, in their order, with the values of `config` or else their defaults. */
    const struct evpipe_setting *settings;
    uint32_t workers, shards;
    /* Takes a message as printf does, and gives NULL: `return setup->refuse("port must be below %d", 65536);` */
    void *(*refuse)(const char *format, ...) __attribute__((format(printf, 1, 2)));
};

/* The stage */

struct evpipe_names {
    const char *const *items;
    size_t count;
};

/* Only `process` is needed, and only it runs on the workers. The other hooks run one at a time, on another thread. */
struct evpipe_plugin {
    uint32_t version;
    /* Give each of these four as EVPIPE_LIST(array). */
    struct {
        const struct evpipe_setting *items;
        size_t count;
    } settings;
    struct evpipe_names counters, drop_reasons, ways;

    /* Gives the state that all workers share, or NULL to refuse the settings. */
    void *(*start)(const struct evpipe_setup *);
    /* Gives one worker's own state, or NULL if it cannot. */
    void *(*start_worker)(void *state, uint32_t worker);
    /* Many workers run it at once. It must not block. */
    void (*process)(void *state, const struct evpipe_burst *);
    void (*stop_worker)(void *state, void *worker_state);
    void (*stop)(void *state);
};

/* Once in a shared object: EVPIPE_STAGE(.process = process, ...); */
#define EVPIPE_STAGE(...)                                                                                              \
    __attribute__((visibility("default")))                                                                             \
    const struct evpipe_plugin evpipe_plugin = {.version = EVPIPE_STAGE_VERSION, __VA_ARGS__}

#endif
