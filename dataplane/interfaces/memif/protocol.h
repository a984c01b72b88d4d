/* Version 2.0 of the memif protocol: its messages, and the rings in shared memory. All is in the host's byte order. */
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

/* The values are those of a ring's flag in MEMIF_ADD_RING. */
enum memif_direction {
    MEMIF_TO_CLIENT,
    MEMIF_TO_SERVER
};

#pragma pack(push, 1)
struct memif_message {
    uint16_t type;
    union {
        struct {
            char program[32];
            uint16_t oldest_version, newest_version;
            uint16_t last_region, last_ring_to_client, last_ring_to_server;
            uint8_t most_log2_slots;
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

#define MEMIF_SLOT_CONTINUES 1

struct memif_slot {
    uint16_t flags, region;
    uint32_t length, offset, metadata;
};

#define MEMIF_RING_IS_POLLED 1

/*
 * Only the client moves `head`, and only the server `tail`. Towards the server, the slots from tail to head hold
 * frames. Towards the client they are empty buffers, and the server fills them as it moves the tail.
 */
struct memif_ring {
    uint32_t cookie;
    _Atomic uint16_t flags, head;
    alignas(64) _Atomic uint16_t tail;
    alignas(64) struct memif_slot slots[];
};
