/* The control messages and shared rings of version 2.0 of the memif protocol. All fields are in host byte order. */
#pragma once

#include <assert.h>
#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

#define MEMIF_VERSION 0x0200
#define MEMIF_MODE_ETHERNET 0
#define MEMIF_RING_COOKIE 0x3e31f20

enum memif_message_type {
    MEMIF_ACK = 1,
    MEMIF_HELLO,
    MEMIF_INIT,
    MEMIF_ADD_REGION,
    MEMIF_ADD_RING,
    MEMIF_CONNECT,
    MEMIF_CONNECTED,
    MEMIF_DISCONNECT
};

/* Server to client, and client to server. The values are those of the direction flag in MEMIF_ADD_RING. */
enum memif_direction {
    MEMIF_S2C,
    MEMIF_C2S
};

#pragma pack(push, 1)
struct memif_message {
    uint16_t type;
    union {
        struct {
            char program[32];
            uint16_t min_version, max_version;
            uint16_t max_region, max_s2c_ring, max_c2s_ring;
            uint8_t max_log2_slots;
        } hello;
        struct {
            uint16_t version;
            uint32_t id;
            uint8_t mode;
            char secret[24], program[32];
        } init;
        struct {
            uint16_t index;
            uint64_t bytes;
        } region;
        struct {
            uint16_t direction, index, region;
            uint32_t offset;
            uint8_t log2_slots;
            uint16_t private_bytes;
        } ring;
        struct {
            char interface[32];
        } connect;
        struct {
            uint32_t code;
            char reason[96];
        } disconnect;
        uint8_t padding[126];
    };
};
#pragma pack(pop)
static_assert(sizeof(struct memif_message) == 128, "every message has this length");

/* The frame continues in the next descriptor. */
#define MEMIF_DESC_FLAG_NEXT 1

struct memif_desc {
    uint16_t flags, region;
    uint32_t length, offset, metadata;
};

/* The ring's receiver polls, so the sender need not write to the interrupt eventfd. */
#define MEMIF_RING_FLAG_MASK_INT 1

/*
 * Only the client advances `head`, and only the server advances `tail`. In a C2S ring, the slots from tail to head hold
 * frames. In an S2C ring they hold empty buffers, which the server fills as it advances the tail.
 */
struct memif_ring {
    uint32_t cookie;
    _Atomic uint16_t flags, head;
    alignas(64) _Atomic uint16_t tail;
    alignas(64) struct memif_desc slots[];
};
