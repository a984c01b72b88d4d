/* Generated from dataplane/interfaces/tap/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct tap_settings {
    char device[16];
    /* With 0, the device keeps the kernel's default. */
    uint16_t mtu;
    /* The device outlives the process. */
    bool persistent;
    struct queue_settings queues;
};
ABI_SIZE(tap_settings, 32);
ABI_OFFSET(tap_settings, mtu, 16);
ABI_OFFSET(tap_settings, persistent, 18);
ABI_OFFSET(tap_settings, queues, 20);
ABI_FINGERPRINT(tap_settings, 0x1573889c);
