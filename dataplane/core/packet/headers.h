/* Finds a frame's IP and transport headers, through VLAN tags, MPLS labels and IPv6 extension headers. */
#pragma once

#include "packet.h"
#include <netinet/in.h>
#include <rte_ether.h>
#include <rte_ip.h>

#define IPV4_HEADER_BYTES 20
#define IPV6_HEADER_BYTES 40

/*
 * Offsets count from the start of the frame. Only the first segment is parsed, which holds 2048 bytes of a longer
 * frame.
 */
struct headers {
    /*
     * The end of the Ethernet header and its VLAN tags, and the innermost EtherType. Both are 0 if the frame is too
     * short.
     */
    uint16_t link_end, ether_type;
    /* 4 or 6 if a complete fixed IP header is at `network`, and otherwise 0. */
    uint8_t version;
    /* The IP protocol number after all extension headers. */
    uint8_t protocol;
    uint16_t network;
    /*
     * The offset of the transport header, which may itself be truncated. It is 0 in any fragment but the first, and if
     * an earlier header is truncated.
     */
    uint16_t transport;
    bool is_fragment;
    /*
     * The frame claims to be IP, but its header is truncated or inconsistent. The IP length fields are not compared
     * with the frame's length.
     */
    bool is_malformed;
};

static inline uint16_t read16(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static inline uint32_t read32(const uint8_t *bytes) {
    return (uint32_t)read16(bytes) << 16 | read16(bytes + 2);
}

static inline void write16(uint8_t *bytes, uint16_t value) {
    bytes[0] = (uint8_t)(value >> 8);
    bytes[1] = (uint8_t)value;
}

static inline bool is_vlan_type(uint16_t type) {
    return type == RTE_ETHER_TYPE_VLAN || type == RTE_ETHER_TYPE_QINQ || type == 0x9100;
}

static inline void headers_read_ipv4(struct headers *found, const uint8_t *frame, uint32_t bytes) {
    const uint8_t *header = frame + found->network;
    uint32_t length = (header[0] & 0xfu) * 4, fragment = read16(header + 6);
    found->version = 4;
    found->protocol = header[9];
    found->is_fragment = fragment & (RTE_IPV4_HDR_MF_FLAG | RTE_IPV4_HDR_OFFSET_MASK);
    found->is_malformed = header[0] >> 4 != 4 || length < IPV4_HEADER_BYTES || found->network + length > bytes;
    if (!found->is_malformed && !(fragment & RTE_IPV4_HDR_OFFSET_MASK))
        found->transport = (uint16_t)(found->network + length);
}

struct headers headers_of_any_frame(const uint8_t *frame, uint32_t bytes);

static inline bool is_untagged_ipv4(const struct rte_mbuf *packet) {
    return packet->data_len >= RTE_ETHER_HDR_LEN + IPV4_HEADER_BYTES &&
           read16(rte_pktmbuf_mtod_offset(packet, const uint8_t *, 12)) == RTE_ETHER_TYPE_IPV4;
}

/* Parses the frame as it is now. A stage that has not changed the packet's headers calls packet_headers() instead. */
static inline struct headers headers_of(const struct rte_mbuf *packet) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    if (unlikely(!is_untagged_ipv4(packet)))
        return headers_of_any_frame(frame, packet->data_len);
    struct headers found = {
        .link_end = RTE_ETHER_HDR_LEN, .ether_type = RTE_ETHER_TYPE_IPV4, .network = RTE_ETHER_HDR_LEN};
    headers_read_ipv4(&found, frame, packet->data_len);
    return found;
}

/*
 * The dynamic field of the mbuf that holds a struct headers while PACKET_PARSED_BIT is set. It is at the mbuf's end,
 * because drivers such as vmxnet3 and ixgbe take the first free bytes while EAL probes them, before it can be reserved.
 */
#define PARSED_HEADERS_OFFSET (sizeof(struct rte_mbuf) - sizeof(struct headers))

/*
 * Parses a packet's headers once, and keeps the result in the mbuf for later stages. Untagged IPv4 is not kept, because
 * parsing it again is faster than loading another cache line.
 */
static inline struct headers packet_headers(struct rte_mbuf *packet) {
    if (likely(is_untagged_ipv4(packet)))
        return headers_of(packet);
    struct headers found;
    if (packet->ol_flags & PACKET_PARSED_BIT) {
        memcpy(&found, RTE_PTR_ADD(packet, PARSED_HEADERS_OFFSET), sizeof found);
        return found;
    }
    found = headers_of(packet);
    memcpy(RTE_PTR_ADD(packet, PARSED_HEADERS_OFFSET), &found, sizeof found);
    packet->ol_flags |= PACKET_PARSED_BIT;
    return found;
}

static inline void packet_forget_headers(struct rte_mbuf *packet) {
    packet->ol_flags &= ~PACKET_PARSED_BIT;
}

/* Returns where the IP packet ends according to its length field, which is not validated. `version` must not be 0. */
static inline uint32_t headers_ip_end(const struct headers *found, const struct rte_mbuf *packet) {
    const uint8_t *ip = rte_pktmbuf_mtod_offset(packet, const uint8_t *, found->network);
    return found->network + (found->version == 4 ? read16(ip + 2) : IPV6_HEADER_BYTES + read16(ip + 4));
}

/* Returns whether the source and destination ports can be read at `transport`. */
static inline bool headers_have_ports(const struct headers *found, const struct rte_mbuf *packet) {
    uint8_t protocol = found->protocol;
    return found->transport && found->transport + 4 <= packet->data_len &&
           (protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP ||
            protocol == IPPROTO_UDPLITE || protocol == IPPROTO_DCCP);
}
