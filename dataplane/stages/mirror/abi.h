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
};
ABI_SIZE(mirror_settings, 8);
ABI_OFFSET(mirror_settings, snap_length, 4);
ABI_FINGERPRINT(mirror_settings, 0x4bbaab81);

enum mirror_request {
    /* Returns the number of copies that the Tx thread has not sent yet. */
    MIRROR_REQUEST_COUNT_QUEUED,
    /* Leaves the transmitting to a thread of the stage. This must come before the first packet. */
    MIRROR_REQUEST_START_TX_THREAD,
    MIRROR_REQUEST_COUNT
};
ABI_FINGERPRINT(mirror_request, 0xbc430e88);
