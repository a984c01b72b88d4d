/* What evpipe keeps beside a packet's bytes. */
#pragma once

#include <linux/virtio_net.h>
#include <rte_mbuf.h>

/* The private area of a packet's first buffer. It costs a cache line, so each part is read only under its flag. */
struct packet_origin {
    uint64_t read_at_cycles, captured_at_ns;
    /* How many bytes a capture's snap length cut off the frame. */
    uint32_t uncaptured_bytes;
    struct virtio_net_hdr offload;
};

/* Bits of ol_flags, which allocation clears. They are reserved with DPDK at start-up. */
#define PACKET_TIMED_BIT RTE_BIT64(30)     /* read_at_cycles holds */
#define PACKET_CAPTURED_BIT RTE_BIT64(39)  /* captured_at_ns and uncaptured_bytes hold */
#define PACKET_OFFLOADED_BIT RTE_BIT64(40) /* offload holds: the kernel has yet to cut this frame into segments */

static inline struct packet_origin *packet_origin(const struct rte_mbuf *packet) {
    return (struct packet_origin *)(uintptr_t)(packet + 1);
}

/* The frame's length on the wire, which filters compare with and captures record. */
static inline uint32_t packet_wire_length(const struct rte_mbuf *packet) {
    if (!(packet->ol_flags & PACKET_CAPTURED_BIT))
        return packet->pkt_len;
    /* A capture may claim any length, and added headers must not take that round to 0. */
    uint32_t length = packet->pkt_len + packet_origin(packet)->uncaptured_bytes;
    return length < packet->pkt_len ? UINT32_MAX : length;
}

static inline uint64_t packets_bytes(struct rte_mbuf *const *packets, uint16_t count) {
    uint64_t bytes = 0;
#pragma GCC unroll 4
    for (uint16_t i = 0; i < count; i++)
        bytes += packets[i]->pkt_len;
    return bytes;
}

/* Every interface takes its buffers from this pool. A frame longer than 2048 bytes is a chain. */
extern struct rte_mempool *packet_pool;
