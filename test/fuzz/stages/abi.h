/* Generated from test/fuzz/stages/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../../dataplane/core/api/abi_checks.h"

/* The tag by which the harness's generator recognises its packets. */
#define GENERATOR_TAG 1835102827

/*
 * The header of each stage in the file `stages`. The settings follow it, and then the data of a control request that is
 * made before the first packet.
 */
struct fuzzed_stage_plan {
    char kind[16];
    uint32_t counters;
    uint32_t shards;
    uint32_t flow_key;
    uint32_t drop_reasons;
    uint32_t exits;
    uint32_t settings_bytes;
    uint32_t request;
    uint32_t request_bytes;
};
ABI_SIZE(fuzzed_stage_plan, 48);
ABI_OFFSET(fuzzed_stage_plan, counters, 16);
ABI_OFFSET(fuzzed_stage_plan, shards, 20);
ABI_OFFSET(fuzzed_stage_plan, flow_key, 24);
ABI_OFFSET(fuzzed_stage_plan, drop_reasons, 28);
ABI_OFFSET(fuzzed_stage_plan, exits, 32);
ABI_OFFSET(fuzzed_stage_plan, settings_bytes, 36);
ABI_OFFSET(fuzzed_stage_plan, request, 40);
ABI_OFFSET(fuzzed_stage_plan, request_bytes, 44);
ABI_FINGERPRINT(fuzzed_stage_plan, 0xd40a31de);

/* The numbers of the bits in an input's `flags`. The bits above these give the number of further packets. */
enum input_flag {
    INPUT_FLAG_AT_END,
    INPUT_FLAG_CAPTURED,
    INPUT_FLAG_OFFLOADED,
    INPUT_FLAG_FULL_BURST,
    INPUT_FLAG_FORGERIES_PASS,
    INPUT_FLAG_COUNT
};
ABI_FINGERPRINT(input_flag, 0xb91b5bfd);

/* Each input begins with this header, which says how to build a burst from the frame that follows. */
struct input_header {
    /* Indexes into the fuzzed stages, counted from 1. Any other number selects no stage. */
    uint8_t stages[3];
    uint8_t flags;
    /* The offset of the byte in which the packets of the burst differ. */
    uint8_t varied_at;
    /* The frame is followed by this many blocks of 256 zeros, so that short inputs can make long mbuf chains. */
    uint8_t padding;
    /*
     * Imitates a stage that strips headers, which leaves the first segment partly filled. With 0, the segment is full.
     */
    uint16_t first_buffer_bytes;
    uint64_t captured_at_ns;
    uint32_t uncaptured_bytes;
    /* The bytes of a struct virtio_net_hdr. */
    uint16_t offload[5];
};
ABI_SIZE(input_header, 32);
ABI_OFFSET(input_header, flags, 3);
ABI_OFFSET(input_header, varied_at, 4);
ABI_OFFSET(input_header, padding, 5);
ABI_OFFSET(input_header, first_buffer_bytes, 6);
ABI_OFFSET(input_header, captured_at_ns, 8);
ABI_OFFSET(input_header, uncaptured_bytes, 16);
ABI_OFFSET(input_header, offload, 20);
ABI_FINGERPRINT(input_header, 0x2c915ac5);
