/* Generated from dataplane/stages/classify/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The rules follow the settings. Each rule has a counter, and one more counts the packets that match no rule. */
struct classify_settings {
    uint32_t rule_count;
};
ABI_SIZE(classify_settings, 4);
ABI_FINGERPRINT(classify_settings, 0xd25dac0c);

/* The rule's compiled filter follows it without padding, so the next rule may be unaligned. */
struct classify_rule {
    uint32_t verdict;
    uint32_t program_bytes;
};
ABI_SIZE(classify_rule, 8);
ABI_OFFSET(classify_rule, program_bytes, 4);
ABI_FINGERPRINT(classify_rule, 0x8cbbe4cd);
