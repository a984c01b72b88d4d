/* Generated from dataplane/interfaces/afXdp/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct af_xdp_settings {
    char device[16];
};
ABI_SIZE(af_xdp_settings, 16);
