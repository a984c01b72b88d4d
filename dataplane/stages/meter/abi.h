/* Generated from dataplane/stages/meter/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

enum meter_drop {
    METER_DROP_NONE,
    METER_DROP_EXCEEDED,
};
ABI_FINGERPRINT(meter_drop, 0x7c7cdc5c);

enum meter_counter {
    METER_COUNTER_CONFORMED,
    METER_COUNTER_EXCEEDED,
    METER_COUNTER_NOT_IP,
    METER_COUNTER_TABLE_FULL,
    METER_COUNTER_COUNT
};
ABI_FINGERPRINT(meter_counter, 0x8ad14d4c);

/* A token is a byte or a packet. */
struct meter_rate {
    uint64_t burst_tokens;
    uint64_t period_ns;
    uint64_t tokens_per_period;
};
ABI_SIZE(meter_rate, 24);
ABI_OFFSET(meter_rate, period_ns, 8);
ABI_OFFSET(meter_rate, tokens_per_period, 16);
ABI_FINGERPRINT(meter_rate, 0x56ba42f5);

/* An edited meter keeps the old token buckets only if these settings are unchanged. */
struct meter_shape {
    /* With 0, all traffic shares one bucket. */
    uint32_t max_flows;
    /* An enum evpipe_flow_key. */
    uint32_t flow_key;
    bool counts_bytes;
    /* Time comes from the packets' capture timestamps, and not from the clock. */
    bool is_replay;
};
ABI_SIZE(meter_shape, 12);
ABI_OFFSET(meter_shape, flow_key, 4);
ABI_OFFSET(meter_shape, counts_bytes, 8);
ABI_OFFSET(meter_shape, is_replay, 9);
ABI_FINGERPRINT(meter_shape, 0x453367c3);

struct meter_settings {
    struct meter_rate rate;
    struct meter_shape shape;
    /* Packets above the rate get this DSCP, and are not dropped. */
    bool remarks;
    uint8_t dscp;
};
ABI_SIZE(meter_settings, 40);
ABI_OFFSET(meter_settings, shape, 24);
ABI_OFFSET(meter_settings, remarks, 36);
ABI_OFFSET(meter_settings, dscp, 37);
ABI_FINGERPRINT(meter_settings, 0x64fd8ac2);
