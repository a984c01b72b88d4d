/* Generated from dataplane/stages/plugin/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The most packets that a script thread takes at once. */
#define SCRIPT_BURST 512

/* EVPIPE_BAD_VERDICT of the public header, which TypeScript cannot include. script.c asserts that they are equal. */
#define SCRIPT_BAD_VERDICT 127

/* The verdicts that every module has. The verdicts for the module's own drop reasons follow these. */
enum script_verdict {
    SCRIPT_VERDICT_PASS,
    /* Drops a packet whose script thread is closed. */
    SCRIPT_VERDICT_HUNG,
    /* Drops the packet that the module was processing when it threw. */
    SCRIPT_VERDICT_EXCEPTION,
    SCRIPT_VERDICT_COUNT
};
ABI_FINGERPRINT(script_verdict, 0x26c986c5);

struct script_settings {
    uint32_t threads;
};
ABI_SIZE(script_settings, 4);
ABI_FINGERPRINT(script_settings, 0x1903aa3a);

enum script_request {
    /* Fills in an array that has a struct script_addresses for each thread. */
    SCRIPT_REQUEST_READ_ADDRESSES,
    /* Takes a struct script_thread_id. That thread's packets are dropped as hung until it is opened again. */
    SCRIPT_REQUEST_CLOSE_THREAD,
    /* Takes a struct script_thread_id. */
    SCRIPT_REQUEST_OPEN_THREAD,
    SCRIPT_REQUEST_COUNT
};
ABI_FINGERPRINT(script_request, 0xfbd67e81);

struct script_thread_id {
    uint32_t index;
};
ABI_SIZE(script_thread_id, 4);
ABI_FINGERPRINT(script_thread_id, 0x14794f65);

/* The native memory that a script thread works on. */
struct script_addresses {
    /* The thread's struct thread_context. */
    uint64_t context;
    /* The start of a range that covers the whole mbuf pool. */
    uint64_t pool;
    uint64_t pool_bytes;
};
ABI_SIZE(script_addresses, 24);
ABI_OFFSET(script_addresses, pool, 8);
ABI_OFFSET(script_addresses, pool_bytes, 16);
ABI_FINGERPRINT(script_addresses, 0x6101bb72);

/* Describes a packet to a script thread. TypeScript reads it through a Uint32Array, so every member has 32 bits. */
struct script_descriptor {
    /* The offset of the packet's data in the pool. */
    uint32_t start;
    /* The length of the first segment, or 0 if its data is outside the pool. */
    uint32_t length;
    uint32_t frame_length;
    /* The members from here to `transport` are those of struct evpipe_headers. packet.ts clears them as one range. */
    uint32_t ip_version;
    uint32_t protocol;
    uint32_t is_fragment;
    uint32_t network;
    uint32_t transport;
    uint32_t headroom;
};
ABI_SIZE(script_descriptor, 36);
ABI_OFFSET(script_descriptor, length, 4);
ABI_OFFSET(script_descriptor, frame_length, 8);
ABI_OFFSET(script_descriptor, ip_version, 12);
ABI_OFFSET(script_descriptor, protocol, 16);
ABI_OFFSET(script_descriptor, is_fragment, 20);
ABI_OFFSET(script_descriptor, network, 24);
ABI_OFFSET(script_descriptor, transport, 28);
ABI_OFFSET(script_descriptor, headroom, 32);
ABI_FINGERPRINT(script_descriptor, 0x24b4e2c3);

/* Locates one segment of an mbuf chain in the pool. TypeScript reads it through a Uint32Array too. */
struct script_segment {
    uint32_t start;
    uint32_t length;
};
ABI_SIZE(script_segment, 8);
ABI_OFFSET(script_segment, length, 4);
ABI_FINGERPRINT(script_segment, 0x69a33394);
