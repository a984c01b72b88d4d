/* Generated from dataplane/interfaces/afPacket/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* A slot of the Rx ring holds a header and a frame of the usual MTU. Longer frames come through the socket's queue. */
#define AF_PACKET_SLOT_BYTES 2048

#define AF_PACKET_SLOTS 4096

#define AF_PACKET_RING_BYTES 8388608

struct af_packet_settings {
    char device[16];
};
ABI_SIZE(af_packet_settings, 16);
ABI_FINGERPRINT(af_packet_settings, 0x40b17bfe);
