/* The metadata that evpipe keeps in an mbuf. */
#pragma once

#include <linux/virtio_net.h>
#include <rte_mbuf.h>
#include <stdatomic.h>

/*
 * The private area of a packet's first mbuf. Reading it costs a cache line, so each field is read only if its flag is
 * set.
 */
struct packet_metadata {
    uint64_t read_at_cycles, captured_at_ns;
    /* How many bytes a capture's snap length cut off the frame. */
    uint32_t uncaptured_bytes;
    struct virtio_net_hdr offload;
    /* How many mbufs the packet had when it entered its Pipeline. */
    uint16_t buffers;
    /* The stage that holds the packet, or NULL. This field has no flag, because a free mbuf must show NULL too. */
    _Atomic(const void *) holder;
    /* What one step of a stage tells the next. NIC drivers leave too little room for this in the mbuf's dynamic fields.
     */
    uint64_t between_steps[2];
};

/* Dynamic flags in ol_flags, which are registered with DPDK at start-up. Allocating an mbuf clears them. */
#define PACKET_TIMED_BIT RTE_BIT64(30)    /* read_at_cycles is valid */
#define PACKET_PARSED_BIT RTE_BIT64(37)   /* see packet_headers() */
#define PACKET_CHAINED_BIT RTE_BIT64(38)  /* buffers is valid */
#define PACKET_CAPTURED_BIT RTE_BIT64(39) /* captured_at_ns and uncaptured_bytes are valid */
#define PACKET_GSO_BIT RTE_BIT64(40)      /* offload is valid: the kernel has yet to segment this frame */

static inline struct packet_metadata *packet_metadata(const struct rte_mbuf *packet) {
    return (struct packet_metadata *)(uintptr_t)(packet + 1);
}

/* Returns the frame's length on the wire, which is the length that filters test and captures record. */
static inline uint32_t packet_wire_length(const struct rte_mbuf *packet) {
    if (!(packet->ol_flags & PACKET_CAPTURED_BIT))
        return packet->pkt_len;
    /* A capture may claim any length, so saturate instead of wrapping around when headers have been added. */
    uint32_t length = packet->pkt_len + packet_metadata(packet)->uncaptured_bytes;
    return length < packet->pkt_len ? UINT32_MAX : length;
}

/* Records how many mbufs the packet has now, and returns that number. */
static inline uint16_t packet_record_buffers(struct rte_mbuf *packet) {
    if (packet->nb_segs > 1) {
        packet->ol_flags |= PACKET_CHAINED_BIT;
        packet_metadata(packet)->buffers = packet->nb_segs;
    }
    return packet->nb_segs;
}

/* Returns what the packet counts against a budget. That stays the same even if a stage changes the packet's length. */
static inline uint16_t packet_buffers(const struct rte_mbuf *packet) {
    return unlikely(packet->ol_flags & PACKET_CHAINED_BIT) ? packet_metadata(packet)->buffers : 1;
}

static inline uint32_t packets_buffers(struct rte_mbuf *const *packets, uint16_t count) {
    uint32_t buffers = 0;
    for (uint16_t i = 0; i < count; i++)
        buffers += packet_buffers(packets[i]);
    return buffers;
}

static inline uint64_t packets_bytes(struct rte_mbuf *const *packets, uint16_t count) {
    uint64_t bytes = 0;
#pragma GCC unroll 4
    for (uint16_t i = 0; i < count; i++)
        bytes += packets[i]->pkt_len;
    return bytes;
}

/* Every interface allocates its mbufs from this pool. A frame longer than 2048 bytes is an mbuf chain. */
extern struct rte_mempool *packet_pool;
