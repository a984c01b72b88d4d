/* Generated from dataplane/stages/filter/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

enum filter_drop {
    FILTER_DROP_NONE,
    FILTER_DROP_FILTERED,
};
ABI_FINGERPRINT(filter_drop, 0xfbee091a);
