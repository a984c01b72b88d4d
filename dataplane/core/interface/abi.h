/* Generated from dataplane/abi/queues.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../api/abi_checks.h"

struct queue_settings {
    /* The most Rx queues. */
    uint16_t rx_count;
    /* The most Tx queues. */
    uint16_t tx_count;
    /* How many frames each Rx queue holds. */
    uint16_t rx_ring_size;
    /* How many frames each Tx queue holds, or 0 if the kind has no Tx ring. */
    uint16_t tx_ring_size;
    /* The spec set `queues`, so it is an error if the device has fewer. */
    bool is_count_exact;
    /* The spec set `rxRingSize`. */
    bool is_rx_ring_exact;
    /* The spec set `txRingSize`. */
    bool is_tx_ring_exact;
};
ABI_SIZE(queue_settings, 12);
ABI_OFFSET(queue_settings, tx_count, 2);
ABI_OFFSET(queue_settings, rx_ring_size, 4);
ABI_OFFSET(queue_settings, tx_ring_size, 6);
ABI_OFFSET(queue_settings, is_count_exact, 8);
ABI_OFFSET(queue_settings, is_rx_ring_exact, 9);
ABI_OFFSET(queue_settings, is_tx_ring_exact, 10);
ABI_FINGERPRINT(queue_settings, 0xb014319d);
