/* Packet edits that several stage kinds share. */
#pragma once

#include "headers.h"

static inline void packet_move_checksum_start(struct rte_mbuf *packet, int bytes) {
    if (packet->ol_flags & PACKET_GSO_BIT && packet_metadata(packet)->offload.flags & VIRTIO_NET_HDR_F_NEEDS_CSUM)
        packet_metadata(packet)->offload.csum_start += bytes;
}

/* Removes bytes from the front of the frame. They must all be in the first segment. */
static inline void packet_strip(struct rte_mbuf *packet, uint16_t bytes) {
    rte_pktmbuf_adj(packet, bytes);
    packet_forget_headers(packet);
    packet_move_checksum_start(packet, -bytes);
}

/* Adds bytes at the front and returns the frame's new start, or NULL if the mbuf has too little headroom. */
static inline uint8_t *packet_prepend(struct rte_mbuf *packet, uint16_t bytes) {
    uint8_t *frame = (uint8_t *)rte_pktmbuf_prepend(packet, bytes);
    packet_forget_headers(packet);
    if (frame)
        packet_move_checksum_start(packet, bytes);
    return frame;
}

/*
 * Updates the checksum after a change to the header's first 16 bits. The update is incremental (RFC 1624), so a wrong
 * checksum stays wrong.
 */
static inline void ipv4_update_checksum(uint8_t *ip, uint16_t first_word_before) {
    if (read16(ip) == first_word_before)
        return;
    uint8_t *checksum = ip + offsetof(struct rte_ipv4_hdr, hdr_checksum);
    uint32_t sum = (uint16_t)~read16(checksum) + (uint16_t)~first_word_before + read16(ip);
    sum = (sum & 0xffff) + (sum >> 16);
    write16(checksum, (uint16_t)~(sum + (sum >> 16)));
}

/*
 * Sets the DSCP and keeps the ECN bits. Returns false if the frame is not IP. An MPLS payload is left alone, because it
 * may only look like IP.
 */
static inline bool packet_set_dscp(struct rte_mbuf *packet, uint8_t dscp) {
    struct headers headers = packet_headers(packet);
    if (!headers.version || headers.is_malformed || headers.network != headers.link_end)
        return false;
    uint8_t *ip = rte_pktmbuf_mtod_offset(packet, uint8_t *, headers.network);
    uint16_t before = read16(ip),
             after = headers.version == 4 ? (before & 0xff03) | dscp << 2 : (before & 0xf03f) | dscp << 6;
    write16(ip, after);
    if (headers.version == 4)
        ipv4_update_checksum(ip, before);
    return true;
}
