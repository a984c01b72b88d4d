/* Generated from dataplane/interfaces/memif/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct memif_settings {
    /* The path of a file, or "@" and an abstract name. */
    char socket[108];
    uint32_t id;
    bool is_server;
};
ABI_SIZE(memif_settings, 116);
ABI_OFFSET(memif_settings, id, 108);
ABI_OFFSET(memif_settings, is_server, 112);
