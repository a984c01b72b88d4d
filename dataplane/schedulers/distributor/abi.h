/* Generated from dataplane/schedulers/distributor/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The most events that may be inside the scheduler at once. */
#define EVENT_LIMIT 16384

struct distributor_settings {
    /* Selects RTE_DIST_ALG_BURST instead of RTE_DIST_ALG_SINGLE. */
    bool burst_mode;
};
ABI_SIZE(distributor_settings, 1);
