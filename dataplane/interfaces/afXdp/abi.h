/* Generated from dataplane/interfaces/afXdp/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The size of a UMEM frame. */
#define AF_XDP_FRAME_BYTES 4096

/* The default size of an Rx ring. The queues that the planner chooses divide these frames among them. */
#define AF_XDP_RX_FRAMES 2048

/* The same for a Tx ring. */
#define AF_XDP_TX_FRAMES 1024

struct af_xdp_settings {
    char device[16];
    struct queue_settings queues;
};
ABI_SIZE(af_xdp_settings, 28);
ABI_OFFSET(af_xdp_settings, queues, 16);
ABI_FINGERPRINT(af_xdp_settings, 0x90fe81d0);
