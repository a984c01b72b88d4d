/* Generated from dataplane/stages/work/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* Each packet costs `cycles`, and up to `jitter` more at random. */
struct work_settings {
    uint32_t cycles;
    uint32_t jitter;
};
ABI_SIZE(work_settings, 8);
ABI_OFFSET(work_settings, jitter, 4);
ABI_FINGERPRINT(work_settings, 0x7f00751c);
