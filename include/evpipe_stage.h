/*
 * The interface for evpipe stages that are written in C. A stage needs only this header, and no DPDK header or library,
 * so one build runs on every DPDK version that evpipe supports. evpipe's built-in stages implement the same interface.
 * See docs/plugins.md for a guide.
 */
#ifndef EVPIPE_STAGE_H
#define EVPIPE_STAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/*
 * The ABI version. evpipe loads a stage that was built against this version or against version 2, and refuses a version
 * that it does not know.
 */
#define EVPIPE_STAGE_VERSION 3

/* Packets */

/* One buffer (an mbuf) of a frame. A frame that is longer than 2048 bytes is a chain of buffers. */
struct evpipe_packet;

/* The offsets of the mbuf fields that the accessors below read. evpipe's build checks them against DPDK's headers. */
enum evpipe_packet_layout {
    EVPIPE_AT_BUFFER = 0,
    EVPIPE_AT_DATA_OFFSET = 16,
    EVPIPE_AT_FRAME_LENGTH = 36,
    EVPIPE_AT_LENGTH = 40,
    EVPIPE_AT_FLOW_IDS = 44,
    EVPIPE_AT_NEXT = 64,
};

#define EVPIPE_FIELD(type, packet, at) (*(type const *)(const void *)((const char *)(packet) + (at)))

/*
 * Returns the buffer's data, which in a frame's first buffer starts at the Ethernet header. You may change the data in
 * place.
 */
static inline uint8_t *evpipe_bytes(const struct evpipe_packet *packet) {
    return (uint8_t *)EVPIPE_FIELD(void *, packet, EVPIPE_AT_BUFFER) +
           EVPIPE_FIELD(uint16_t, packet, EVPIPE_AT_DATA_OFFSET);
}

/* Returns the number of bytes in this buffer. Check it before you read, because even a header may be truncated. */
static inline uint16_t evpipe_length(const struct evpipe_packet *packet) {
    return EVPIPE_FIELD(uint16_t, packet, EVPIPE_AT_LENGTH);
}

/* Returns the number of bytes in all of the frame's buffers. Call this on the frame's first buffer. */
static inline uint32_t evpipe_frame_length(const struct evpipe_packet *packet) {
    return EVPIPE_FIELD(uint32_t, packet, EVPIPE_AT_FRAME_LENGTH);
}

/* Returns the frame's next buffer, or NULL after the last buffer. */
static inline struct evpipe_packet *evpipe_next_buffer(const struct evpipe_packet *packet) {
    return EVPIPE_FIELD(struct evpipe_packet *, packet, EVPIPE_AT_NEXT);
}

/*
 * The positions of a frame's headers. The parser skips VLAN tags, MPLS labels and IPv6 extension headers. Offsets count
 * from the start of the frame.
 */
struct evpipe_headers {
    /* 4 or 6. If the frame is not IP, or its IP headers are malformed, this and all other fields are 0. */
    uint8_t ip_version;
    /* The IP protocol number after all extension headers, such as 6 for TCP or 17 for UDP. */
    uint8_t protocol;
    bool is_fragment;
    /* The offset of the IP header. */
    uint16_t network;
    /*
     * The offset of the transport header, or 0 in any fragment but the first. That header may be truncated, so compare
     * with evpipe_length() before you read it.
     */
    uint16_t transport;
};

/* Bursts */

struct evpipe_burst {
    /* The packets are valid only until `process` returns, unless the stage holds them. */
    struct evpipe_packet *const *packets;
    uint32_t count;
    /* The index of the calling worker, counted from 0, and the state that `start_worker` returned for that worker. */
    uint32_t worker;
    void *worker_state;
    /*
     * One verdict for each packet. Every verdict starts as 0, which passes the packet on. 1 drops the packet for the
     * first of `drop_reasons`, 2 for the second, and so on.
     */
    uint8_t *verdicts;

    /* The remaining fields are for the functions below. Do not use them directly. */
    uint64_t *counters;
    const uint8_t *ways;
    uint32_t counter_count, way_count, flow_key, shard_mask;
    const struct evpipe_calls *calls;
};

/* Drops the packet as badVerdict, as does any other verdict that matches no declared drop reason or way. */
#define EVPIPE_BAD_VERDICT 127

struct evpipe_calls {
    struct evpipe_headers (*find_headers)(const struct evpipe_burst *, uint32_t packet);
    bool (*strip)(const struct evpipe_burst *, uint32_t packet, uint32_t bytes);
    bool (*prepend)(const struct evpipe_burst *, uint32_t packet, uint32_t bytes);
    void (*consume)(const struct evpipe_burst *, uint32_t packet);
    struct evpipe_packet *(*hold)(const struct evpipe_burst *, uint32_t packet);
    struct evpipe_packet *(*create)(const struct evpipe_burst *, uint32_t bytes);
    struct evpipe_packet *(*copy)(const struct evpipe_burst *, const struct evpipe_packet *, uint32_t max_bytes);
    void (*release)(const struct evpipe_burst *, struct evpipe_packet *, uint32_t verdict);
};

/* A value for `release` above, which no verdict in `verdicts` can have. */
#define EVPIPE_CONSUMED 256

/* Parses a packet's headers. Here and below, `packet` is an index into the burst's `packets`. */
static inline struct evpipe_headers evpipe_find_headers(const struct evpipe_burst *burst, uint32_t packet) {
    return burst->calls->find_headers(burst, packet);
}

/*
 * Removes bytes from the front of the frame. Returns false, and changes nothing, unless the first buffer holds more
 * than that many bytes.
 */
static inline bool evpipe_strip(const struct evpipe_burst *burst, uint32_t packet, uint32_t bytes) {
    return burst->calls->strip(burst, packet, bytes);
}

/*
 * Adds uninitialised bytes at the front of the frame, all of which you must write. Returns false, and changes nothing,
 * if the buffer has too little headroom.
 */
static inline bool evpipe_prepend(const struct evpipe_burst *burst, uint32_t packet, uint32_t bytes) {
    return burst->calls->prepend(burst, packet, bytes);
}

/* Drops the packet. `reason` is an index into `drop_reasons`. */
static inline void evpipe_drop(const struct evpipe_burst *burst, uint32_t packet, uint32_t reason) {
    burst->verdicts[packet] = reason < EVPIPE_BAD_VERDICT ? (uint8_t)(reason + 1) : EVPIPE_BAD_VERDICT;
}

/*
 * Sends the packet to one of the stage's named outputs. `way` is an index into `ways`. The Pipeline says where each way
 * leads. If the Pipeline does not mention the way, the packet passes on as usual.
 */
static inline void evpipe_send(const struct evpipe_burst *burst, uint32_t packet, uint32_t way) {
    burst->verdicts[packet] = way < burst->way_count ? burst->ways[way] : EVPIPE_BAD_VERDICT;
}

/* Adds `amount` to a counter. `which` is an index into `counters`, and an index that is out of range is ignored. */
static inline void evpipe_count(const struct evpipe_burst *burst, uint32_t which, uint64_t amount) {
    if (which < burst->counter_count)
        __atomic_store_n(&burst->counters[which], burst->counters[which] + amount, __ATOMIC_RELAXED);
}

/*
 * Returns the packet's shard, which is less than `shards` in struct evpipe_setup and is the same for all packets of a
 * flow. In an atomic stage, no other worker uses that shard during this burst, so per-shard state needs no lock. Under
 * any other schedule the shard is always 0, and all workers share it.
 */
static inline uint32_t evpipe_shard(const struct evpipe_burst *burst, uint32_t packet) {
    uint16_t id = 0;
    if (burst->shard_mask)
        __builtin_memcpy(&id, (const char *)burst->packets[packet] + EVPIPE_AT_FLOW_IDS + 2 * burst->flow_key, 2);
    return id & burst->shard_mask;
}

/*
 * Ends a packet that has served its purpose, such as a request that the stage has answered. The packet counts as
 * consumed, and not as dropped.
 */
static inline void evpipe_consume(const struct evpipe_burst *burst, uint32_t packet) {
    burst->calls->consume(burst, packet);
}

/*
 * Held packets
 *
 * A stage may keep packets from one call to the next, and make new ones. The first three functions below return a held
 * packet, or NULL if the stage would exceed its budget of buffers, which is `buffers` in the Pipeline. Each held packet
 * must later be given to one of the last four functions, in any hook that has a burst, and may not be used after that.
 */

/* Takes a packet out of the burst. If this returns NULL, the packet stays in the burst with its verdict. */
static inline struct evpipe_packet *evpipe_hold(const struct evpipe_burst *burst, uint32_t packet) {
    return burst->calls->hold(burst, packet);
}

/*
 * Makes a frame of uninitialised bytes, all of which you must write. A frame that is longer than 2048 bytes is a chain
 * of buffers. If this returns NULL, the frame counts as created, and as dropped for noBuffers.
 */
static inline struct evpipe_packet *evpipe_create(const struct evpipe_burst *burst, uint32_t bytes) {
    return burst->calls->create(burst, bytes);
}

/* Copies up to `max_bytes` of a packet that is held or in the burst. A failure counts as in evpipe_create(). */
static inline struct evpipe_packet *evpipe_copy(const struct evpipe_burst *burst, const struct evpipe_packet *packet,
                                                uint32_t max_bytes) {
    return burst->calls->copy(burst, packet, max_bytes);
}

/* Passes a held packet on. Emitted packets keep their order, and go ahead of the packets that are still in the burst.
 */
static inline void evpipe_emit(const struct evpipe_burst *burst, struct evpipe_packet *held) {
    burst->calls->release(burst, held, 0);
}

/* Emits a held packet through one of the stage's `ways`, as evpipe_send() does for a packet in the burst. */
static inline void evpipe_emit_to(const struct evpipe_burst *burst, struct evpipe_packet *held, uint32_t way) {
    burst->calls->release(burst, held, way < burst->way_count ? burst->ways[way] : EVPIPE_BAD_VERDICT);
}

static inline void evpipe_drop_held(const struct evpipe_burst *burst, struct evpipe_packet *held, uint32_t reason) {
    burst->calls->release(burst, held, reason < EVPIPE_BAD_VERDICT ? reason + 1 : EVPIPE_BAD_VERDICT);
}

static inline void evpipe_consume_held(const struct evpipe_burst *burst, struct evpipe_packet *held) {
    burst->calls->release(burst, held, EVPIPE_CONSUMED);
}

/* Settings */

enum evpipe_setting_type {
    EVPIPE_TYPE_INTEGER,
    EVPIPE_TYPE_BOOLEAN,
    EVPIPE_TYPE_TEXT,
};

/* Declares a key of the stage's `config`. evpipe rejects undeclared keys, and values of the wrong type. */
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

/* The argument of `start`. This struct and its strings are valid only until `start` returns. */
struct evpipe_setup {
    /* The declared settings, in their declared order. Each has its value from `config`, or else its default. */
    const struct evpipe_setting *settings;
    uint32_t workers, shards;
    /*
     * Sets an error message, formatted as by printf, and returns NULL. For example: `return setup->refuse("port must be
     * below %d", 65536);`
     */
    void *(*refuse)(const char *format, ...) __attribute__((format(printf, 1, 2)));
};

/* The stage */

struct evpipe_names {
    const char *const *items;
    size_t count;
};

/*
 * Only `process` is required. The hooks that get a burst run on the workers. The other hooks run one at a time, on
 * another thread.
 */
struct evpipe_plugin {
    uint32_t version;
    /* Set each of these four lists with EVPIPE_LIST(array). */
    struct {
        const struct evpipe_setting *items;
        size_t count;
    } settings;
    struct evpipe_names counters, drop_reasons, ways;

    /* Returns the state that all workers share, or NULL to reject the settings. */
    void *(*start)(const struct evpipe_setup *);
    /* Returns one worker's own state, or NULL on failure. */
    void *(*start_worker)(void *state, uint32_t worker);
    /* Processes a burst. Several workers may call this at the same time, and it must not block. */
    void (*process)(void *state, const struct evpipe_burst *);
    void (*stop_worker)(void *state, void *worker_state);
    void (*stop)(void *state);

    /* The next two hooks need an atomic stage. They get an empty burst, and have exclusive use of the shard. */

    /* Called for each shard about every `timer_ms` milliseconds. */
    void (*on_timer)(void *state, const struct evpipe_burst *, uint32_t shard);
    uint32_t timer_ms;
    /*
     * Called for each shard after the stage's last packet, when the stage is replaced or the dataplane stops. It should
     * give up the shard's held packets. Any that are still held after `stop` are dropped as abandoned.
     */
    void (*flush)(void *state, const struct evpipe_burst *, uint32_t shard);
};

/* Defines the stage. Use this exactly once in a shared object: EVPIPE_STAGE(.process = process, ...); */
#define EVPIPE_STAGE(...)                                                                                              \
    __attribute__((visibility("default")))                                                                             \
    const struct evpipe_plugin evpipe_plugin = {.version = EVPIPE_STAGE_VERSION, __VA_ARGS__}

#endif
