/* Generated from dataplane/interfaces/afPacket/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* A slot of an Rx ring holds a header and a frame of the usual MTU. Longer frames come through the socket's queue. */
#define AF_PACKET_SLOT_BYTES 2048

/* The default size of an Rx ring. The queues that the planner chooses divide these slots among them. */
#define AF_PACKET_SLOTS 4096

struct af_packet_settings {
    char device[16];
    struct queue_settings queues;
};
ABI_SIZE(af_packet_settings, 28);
ABI_OFFSET(af_packet_settings, queues, 16);
ABI_FINGERPRINT(af_packet_settings, 0x90fe81d0);
