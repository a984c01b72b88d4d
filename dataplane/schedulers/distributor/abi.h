/* Generated from dataplane/schedulers/distributor/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The most events that may be inside the scheduler at once. */
#define EVENT_LIMIT 16384

/* The number of distinct flow tags. Burst mode compares 16 bits of a tag, and sets the lowest bit itself. */
#define TAGS 32768

struct distributor_settings {
    /* Selects RTE_DIST_ALG_BURST instead of RTE_DIST_ALG_SINGLE. */
    bool burst_mode;
};
ABI_SIZE(distributor_settings, 1);
ABI_FINGERPRINT(distributor_settings, 0xec2f64f);
