/* Generated from dataplane/stages/rewrite/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

#define MAX_PUSHED_TAGS 2

enum rewrite_drop {
    REWRITE_DROP_NONE,
    REWRITE_DROP_NO_ROOM,
};
ABI_FINGERPRINT(rewrite_drop, 0x89e75a03);

enum rewrite_counter {
    REWRITE_COUNTER_TOO_SHORT,
    REWRITE_COUNTER_UNTAGGED,
    REWRITE_COUNTER_NOT_IP,
    REWRITE_COUNTER_COUNT
};
ABI_FINGERPRINT(rewrite_counter, 0xb1e84556);

/* A VLAN tag as it is on the wire. */
struct rewrite_tag {
    uint8_t bytes[4];
};
ABI_SIZE(rewrite_tag, 4);
ABI_FINGERPRINT(rewrite_tag, 0xd56a7fcd);

struct rewrite_settings {
    bool swaps_macs;
    /* The stage does more than swap the MAC addresses. */
    bool has_other_edits;
    bool sets_destination;
    bool sets_source;
    bool sets_dscp;
    uint8_t dscp;
    uint32_t tags_to_pop;
    uint32_t tags_to_push;
    uint8_t destination[6];
    uint8_t source[6];
    /* The outermost tag is first. */
    struct rewrite_tag tags[2];
};
ABI_SIZE(rewrite_settings, 36);
ABI_OFFSET(rewrite_settings, has_other_edits, 1);
ABI_OFFSET(rewrite_settings, sets_destination, 2);
ABI_OFFSET(rewrite_settings, sets_source, 3);
ABI_OFFSET(rewrite_settings, sets_dscp, 4);
ABI_OFFSET(rewrite_settings, dscp, 5);
ABI_OFFSET(rewrite_settings, tags_to_pop, 8);
ABI_OFFSET(rewrite_settings, tags_to_push, 12);
ABI_OFFSET(rewrite_settings, destination, 16);
ABI_OFFSET(rewrite_settings, source, 22);
ABI_OFFSET(rewrite_settings, tags, 28);
ABI_FINGERPRINT(rewrite_settings, 0x8a1e42cd);
