/* Generated from dataplane/stages/mirror/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The counters from `sent` on are an egress's counters, which interface_transmit() updates. */
enum mirror_counter {
    MIRROR_COUNTER_COPIED,
    MIRROR_COUNTER_SENT,
    MIRROR_COUNTER_SENT_BYTES,
    MIRROR_COUNTER_FULL,
    MIRROR_COUNTER_TOO_LONG,
    MIRROR_COUNTER_FAILED,
    MIRROR_COUNTER_COUNT
};
ABI_FINGERPRINT(mirror_counter, 0x218247c1);

struct mirror_settings {
    uint32_t one_in;
    uint32_t snap_length;
    /* The device has no live traffic to delay, so the control task may request `waitForRoom`. */
    bool may_wait;
};
ABI_SIZE(mirror_settings, 12);
ABI_OFFSET(mirror_settings, snap_length, 4);
ABI_OFFSET(mirror_settings, may_wait, 8);
ABI_FINGERPRINT(mirror_settings, 0xe8de7e94);

enum mirror_request {
    /* Returns the number of mbufs that unsent copies hold. */
    MIRROR_REQUEST_COUNT_QUEUED,
    /* Makes workers wait for room in the queue instead of dropping copies. The target must never block. */
    MIRROR_REQUEST_WAIT_FOR_ROOM,
    MIRROR_REQUEST_COUNT
};
ABI_FINGERPRINT(mirror_request, 0x9dcc76dc);
