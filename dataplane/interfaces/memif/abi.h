/* Generated from dataplane/interfaces/memif/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* As a client, evpipe allocates the shared memory. This is log2 of the most slots in each of its two rings. */
#define MEMIF_CLIENT_LOG2_SLOTS 10

/* The size of the buffer that a client allocates for each slot. */
#define MEMIF_CLIENT_BUFFER_BYTES 2048

struct memif_settings {
    /* The path of a file, or "@" and an abstract name. */
    char socket[108];
    uint32_t id;
    bool is_server;
};
ABI_SIZE(memif_settings, 116);
ABI_OFFSET(memif_settings, id, 108);
ABI_OFFSET(memif_settings, is_server, 112);
ABI_FINGERPRINT(memif_settings, 0x7bdea166);
