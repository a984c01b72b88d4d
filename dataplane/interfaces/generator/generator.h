/* The generator's part of evpipe.h: an interface that makes traffic, and checks what comes back to it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct evpipe_traffic {
    /* Packets a second. 0 is as fast as they are taken. */
    uint64_t rate;
    /* How many datagrams or conversations. 0 never ends. */
    uint64_t limit;
    uint32_t seed;
    /* Tells this generator's packets from all others. */
    uint32_t tag;
    uint32_t flows;
    /* How many addresses there are, counting up in the last 32 bits. */
    uint32_t sources, destinations;
    uint16_t port;
    bool ipv6;
};

/*
 * `addresses` holds the first source and then the first destination. `shares` is NULL for flows that take turns, and
 * otherwise the running total of their chances, out of UINT32_MAX. Everything is copied.
 */

/* The frames' sizes repeat in the order given. */
struct evpipe_interface *evpipe_open_udp_generator(const struct evpipe_traffic *, const uint8_t *addresses,
                                                   const uint32_t *shares, const uint16_t *sizes, uint32_t size_count);
/* A conversation has `exchanges` requests, each with its reply. */
struct evpipe_interface *evpipe_open_tcp_generator(const struct evpipe_traffic *, const uint8_t *addresses,
                                                   const uint32_t *shares, const uint8_t *request,
                                                   uint32_t request_bytes, const uint8_t *reply, uint32_t reply_bytes,
                                                   uint32_t exchanges);
/* Makes no more packets, and goes on checking. */
void evpipe_generator_halt(struct evpipe_interface *);

enum evpipe_generator_count {
    EVPIPE_GENERATOR_SENT,
    EVPIPE_GENERATOR_RETURNED,
    EVPIPE_GENERATOR_LOST,
    EVPIPE_GENERATOR_DUPLICATES,
    EVPIPE_GENERATOR_REORDERED,
    EVPIPE_GENERATOR_UNRECOGNISED,
    EVPIPE_GENERATOR_COUNT_COUNT
};

/* Fills `counts`, by enum evpipe_generator_count, with those of one moment. */
void evpipe_generator_counts(struct evpipe_interface *, uint64_t *counts);
/* The time, in nanoseconds, within which this share of the returned packets came back. */
uint64_t evpipe_generator_latency(struct evpipe_interface *, double share);
