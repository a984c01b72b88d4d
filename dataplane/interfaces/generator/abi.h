/* Generated from dataplane/interfaces/generator/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* How many source ports each pair of addresses has. */
#define CLIENT_PORTS 8192

/* The most frame sizes in one repeating pattern. */
#define MAX_FRAME_SIZES 16

/* The size of the mark by which the checker recognizes a packet. */
#define MARK_BYTES 12

/* The checker keeps a record of each of the newest 2^RECORD_BITS packets. */
#define RECORD_BITS 21

#define RECORD_BYTES 8

/*
 * The settings are followed by a uint32_t for each flow if `has_weights` is set, and then by the bytes of a TCP request
 * and its reply. Each such uint32_t is the running total of the flows' probabilities, out of UINT32_MAX.
 */
struct generator_settings {
    /* Packets a second. With 0, packets are made as fast as they are received. */
    uint64_t rate;
    /* How many datagrams or conversations to make. With 0, the generator never ends. */
    uint64_t limit;
    uint32_t seed;
    /* Distinguishes this generator's packets from all others. */
    uint32_t tag;
    uint32_t flows;
    /* How many source addresses there are. They count up in the last 32 bits, as do the destinations. */
    uint32_t sources;
    uint32_t destinations;
    /* An IPv4 address takes the first 4 bytes. */
    uint8_t first_source[16];
    uint8_t first_destination[16];
    /* For UDP: the frames' sizes, which repeat in this order. */
    uint16_t frame_sizes[16];
    uint32_t frame_size_count;
    /* For TCP: how many requests a conversation has, each with its reply. */
    uint32_t exchanges;
    uint32_t request_bytes;
    uint32_t reply_bytes;
    uint16_t port;
    bool ipv6;
    bool tcp;
    /* Without weights, the flows send in round-robin order. */
    bool has_weights;
};
ABI_SIZE(generator_settings, 128);
ABI_OFFSET(generator_settings, limit, 8);
ABI_OFFSET(generator_settings, seed, 16);
ABI_OFFSET(generator_settings, tag, 20);
ABI_OFFSET(generator_settings, flows, 24);
ABI_OFFSET(generator_settings, sources, 28);
ABI_OFFSET(generator_settings, destinations, 32);
ABI_OFFSET(generator_settings, first_source, 36);
ABI_OFFSET(generator_settings, first_destination, 52);
ABI_OFFSET(generator_settings, frame_sizes, 68);
ABI_OFFSET(generator_settings, frame_size_count, 100);
ABI_OFFSET(generator_settings, exchanges, 104);
ABI_OFFSET(generator_settings, request_bytes, 108);
ABI_OFFSET(generator_settings, reply_bytes, 112);
ABI_OFFSET(generator_settings, port, 116);
ABI_OFFSET(generator_settings, ipv6, 118);
ABI_OFFSET(generator_settings, tcp, 119);
ABI_OFFSET(generator_settings, has_weights, 120);
ABI_FINGERPRINT(generator_settings, 0x81ce18);

enum generator_request {
    /* Stops making packets. The checker keeps running. */
    GENERATOR_REQUEST_STOP,
    /* Fills in a struct generator_counts. */
    GENERATOR_REQUEST_READ_COUNTS,
    /* Fills in the `ns` of a struct generator_quantile. */
    GENERATOR_REQUEST_READ_QUANTILE,
    GENERATOR_REQUEST_COUNT
};
ABI_FINGERPRINT(generator_request, 0xf97736d1);

/* The checker's counts, all from one moment. */
struct generator_counts {
    uint64_t sent;
    uint64_t returned;
    uint64_t lost;
    uint64_t duplicates;
    uint64_t reordered;
    uint64_t unrecognised;
};
ABI_SIZE(generator_counts, 48);
ABI_OFFSET(generator_counts, returned, 8);
ABI_OFFSET(generator_counts, lost, 16);
ABI_OFFSET(generator_counts, duplicates, 24);
ABI_OFFSET(generator_counts, reordered, 32);
ABI_OFFSET(generator_counts, unrecognised, 40);
ABI_FINGERPRINT(generator_counts, 0xae4c5e62);

/* A quantile of the latency. The caller sets `quantile`, from 0 to 1. */
struct generator_quantile {
    double quantile;
    uint64_t ns;
};
ABI_SIZE(generator_quantile, 16);
ABI_OFFSET(generator_quantile, ns, 8);
ABI_FINGERPRINT(generator_quantile, 0x3f4aa862);
