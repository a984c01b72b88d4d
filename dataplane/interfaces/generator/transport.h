/* A transport builds a generator's packets. udp.c and tcp.c each implement one. */
#pragma once

#include "flows.h"
#include <rte_mbuf.h>

/* This is the first member of each transport's own struct, which is a single allocation that free() releases. */
struct transport {
    /*
     * Fills empty mbufs with packets whose serial numbers count up from `serial`, and returns how many it filled. It
     * sets `previous[i]` to the serial number of the packet before packet i in the same flow, or to 0.
     */
    uint16_t (*write)(struct transport *, struct flows *, struct rte_mbuf **packets, uint16_t count, uint64_t serial,
                      uint64_t *previous);
    /* The offset of the mark in each frame. */
    uint32_t mark_offset;
    bool finished;
    /* `write` sets this if it stopped because the pool had no mbuf for a long frame's next segment. */
    bool allocation_failed;
};

/* These return NULL if there is no memory. */
struct transport *udp_create(struct flows *, const uint16_t *sizes, uint32_t size_count);
struct transport *tcp_create(struct flows *, const uint8_t *request, uint32_t request_bytes, const uint8_t *reply,
                             uint32_t reply_bytes, uint32_t exchanges);
