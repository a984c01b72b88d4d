/* Generated from dataplane/interfaces/memif/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/*
 * As a client, evpipe allocates the shared memory. Unless the spec says otherwise, each direction has this many slots.
 */
#define MEMIF_CLIENT_SLOTS 1024

/* The size of the buffer that a client allocates for each slot. */
#define MEMIF_CLIENT_BUFFER_BYTES 2048

/*
 * The distance between a client's buffers. With a power of two, the first bytes of all frames would compete for the
 * same few sets of the CPU's caches.
 */
#define MEMIF_CLIENT_BUFFER_STRIDE 2112

struct memif_settings {
    /* The path of a file, or "@" and an abstract name. */
    char socket[108];
    uint32_t id;
    /* The most rings in each direction. */
    uint16_t queues;
    /* The slots in each of a client's rings. With 0, the rings of a direction share MEMIF_CLIENT_SLOTS. */
    uint16_t rx_slots;
    uint16_t tx_slots;
    bool is_server;
    /* A peer with fewer rings than `queues` is refused. */
    bool needs_all_queues;
};
ABI_SIZE(memif_settings, 120);
ABI_OFFSET(memif_settings, id, 108);
ABI_OFFSET(memif_settings, queues, 112);
ABI_OFFSET(memif_settings, rx_slots, 114);
ABI_OFFSET(memif_settings, tx_slots, 116);
ABI_OFFSET(memif_settings, is_server, 118);
ABI_OFFSET(memif_settings, needs_all_queues, 119);
ABI_FINGERPRINT(memif_settings, 0x3c860c25);
