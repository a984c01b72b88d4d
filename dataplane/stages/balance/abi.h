/* Generated from dataplane/stages/balance/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

#define MAX_TARGETS 16

/* The number of flow ids, which have 16 bits. */
#define FLOW_IDS 65536

/* A flow id has this target while all links are down. */
#define NO_TARGET 255

enum balance_drop {
    BALANCE_DROP_NONE,
    BALANCE_DROP_ALL_DOWN,
};
ABI_FINGERPRINT(balance_drop, 0x2187fda8);

/* The stage has one counter for each target. */
struct balance_settings {
    /* An enum evpipe_flow_key. */
    uint32_t flow_key;
    /* The verdict that sends a packet to each target. */
    uint8_t exits[16];
};
ABI_SIZE(balance_settings, 20);
ABI_OFFSET(balance_settings, exits, 4);
ABI_FINGERPRINT(balance_settings, 0xf1765cba);

enum balance_request {
    /* The data has one byte for each flow id: the index of its target, or NO_TARGET. */
    BALANCE_REQUEST_ASSIGN_FLOWS,
    BALANCE_REQUEST_COUNT
};
ABI_FINGERPRINT(balance_request, 0xea3a4d54);
