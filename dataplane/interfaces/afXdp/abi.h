/* Generated from dataplane/interfaces/afXdp/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The size of a UMEM frame. */
#define AF_XDP_FRAME_BYTES 4096

/* The UMEM frames for Rx, which are divided among the queues. */
#define AF_XDP_RX_FRAMES 2048

/* The UMEM frames for Tx, which all belong to the first queue. */
#define AF_XDP_TX_FRAMES 1024

struct af_xdp_settings {
    char device[16];
};
ABI_SIZE(af_xdp_settings, 16);
ABI_FINGERPRINT(af_xdp_settings, 0x40b17bfe);
