#include "packet_make.h"
#include "../base/clock.h"

struct rte_mbuf *packet_allocate(uint32_t bytes) {
    struct rte_mbuf *buffers[UINT16_MAX / RTE_MBUF_DEFAULT_DATAROOM + 1];
    uint32_t count = (bytes + RTE_MBUF_DEFAULT_DATAROOM - 1) / RTE_MBUF_DEFAULT_DATAROOM;
    if (!bytes || bytes > UINT16_MAX || rte_pktmbuf_alloc_bulk(packet_pool, buffers, count) < 0)
        return NULL;
    for (uint32_t i = 0; i + 1 < count; i++) {
        buffers[i]->data_len = RTE_MBUF_DEFAULT_DATAROOM;
        buffers[i]->next = buffers[i + 1];
    }
    buffers[count - 1]->data_len = (uint16_t)(bytes - (count - 1) * RTE_MBUF_DEFAULT_DATAROOM);
    buffers[0]->pkt_len = bytes;
    buffers[0]->nb_segs = (uint16_t)count;
    return buffers[0];
}

struct rte_mbuf *packet_copy(const struct rte_mbuf *packet, uint32_t max_bytes) {
    uint32_t bytes = RTE_MIN(packet->pkt_len, max_bytes);
    /* DPDK refuses to copy a frame of no bytes, which a capture may hold. */
    struct rte_mbuf *copy = bytes ? rte_pktmbuf_copy(packet, packet_pool, 0, bytes) : rte_pktmbuf_alloc(packet_pool);
    if (!copy)
        return NULL;
    const struct packet_metadata *original = packet_metadata(packet);
    struct packet_metadata *metadata = packet_metadata(copy);
    copy->ol_flags = packet->ol_flags & (PACKET_CAPTURED_BIT | PACKET_GSO_BIT);
    if (copy->ol_flags) {
        metadata->captured_at_ns = original->captured_at_ns;
        metadata->uncaptured_bytes = original->uncaptured_bytes;
        metadata->offload = original->offload;
    }
    if (bytes < packet->pkt_len) {
        /* The kernel must not segment or checksum a truncated frame. */
        if (!(packet->ol_flags & PACKET_CAPTURED_BIT))
            metadata->captured_at_ns = clock_ns(CLOCK_REALTIME);
        metadata->uncaptured_bytes = packet_wire_length(packet) - bytes;
        copy->ol_flags = PACKET_CAPTURED_BIT;
    }
    return copy;
}
