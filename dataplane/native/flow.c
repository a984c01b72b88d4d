#include "flow.h"
#include <netinet/in.h>
#include <rte_ether.h>
#include <rte_hash_crc.h>
#include <rte_ip.h>

#define IPV4_HEADER_BYTES 20
#define IPV6_HEADER_BYTES 40
#define ETHER_TYPE_OLD_QINQ 0x9100
#define IPV4_FRAGMENT_BITS (RTE_IPV4_HDR_MF_FLAG | RTE_IPV4_HDR_OFFSET_MASK)
#define PREFETCH_AHEAD 4

/* Longer addresses are hashed down to 32 bits. A fragment, and what is not IP, has addresses only. */
struct endpoints {
    uint32_t source, destination;
    uint16_t source_port, destination_port;
    uint8_t protocol;
};

static inline uint16_t read16(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static inline uint32_t read32(const uint8_t *bytes) {
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline void read_transport(struct endpoints *flow, uint8_t protocol, const uint8_t *header, ptrdiff_t bytes) {
    flow->protocol = protocol;
    bool has_ports = protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP ||
                     protocol == IPPROTO_UDPLITE || protocol == IPPROTO_DCCP;
    if (has_ports && bytes >= 4) {
        flow->source_port = read16(header);
        flow->destination_port = read16(header + 2);
    }
}

static inline struct endpoints read_ipv4(const uint8_t *header, ptrdiff_t bytes) {
    struct endpoints flow = {.source = read32(header + 12), .destination = read32(header + 16)};
    ptrdiff_t length = (header[0] & 0xf) * 4;
    if (!(read16(header + 6) & IPV4_FRAGMENT_BITS) && length >= IPV4_HEADER_BYTES)
        read_transport(&flow, header[9], header + length, bytes - length);
    return flow;
}

static struct endpoints read_ipv6(const uint8_t *header, ptrdiff_t bytes) {
    struct endpoints flow = {.source = rte_hash_crc(header + 8, 16, 0),
                             .destination = rte_hash_crc(header + 24, 16, 0)};
    uint8_t protocol = header[6];
    ptrdiff_t at = IPV6_HEADER_BYTES;
    while (protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING || protocol == IPPROTO_DSTOPTS ||
           protocol == IPPROTO_AH) {
        if (bytes - at < 2)
            return flow;
        ptrdiff_t length = protocol == IPPROTO_AH ? (header[at + 1] + 2) * 4 : (header[at + 1] + 1) * 8;
        protocol = header[at];
        at += length;
    }
    if (protocol != IPPROTO_FRAGMENT)
        read_transport(&flow, protocol, header + at, bytes - at);
    return flow;
}

static struct endpoints read_any_frame(const uint8_t *frame, ptrdiff_t bytes) {
    if (bytes < RTE_ETHER_HDR_LEN)
        return (struct endpoints){0};
    ptrdiff_t at = RTE_ETHER_HDR_LEN;
    uint16_t type = read16(frame + at - 2);
    while ((type == RTE_ETHER_TYPE_VLAN || type == RTE_ETHER_TYPE_QINQ || type == ETHER_TYPE_OLD_QINQ) &&
           bytes - at >= 4) {
        at += 4;
        type = read16(frame + at - 2);
    }
    /* MPLS does not say what it carries, so the first digit has to. */
    bool labelled = type == RTE_ETHER_TYPE_MPLS || type == RTE_ETHER_TYPE_MPLSM;
    for (bool bottom = !labelled; !bottom && bytes - at >= 4; at += 4)
        bottom = frame[at + 2] & 1;

    if (bytes - at >= IPV4_HEADER_BYTES && (labelled ? frame[at] >> 4 == 4 : type == RTE_ETHER_TYPE_IPV4))
        return read_ipv4(frame + at, bytes - at);
    if (bytes - at >= IPV6_HEADER_BYTES && (labelled ? frame[at] >> 4 == 6 : type == RTE_ETHER_TYPE_IPV6))
        return read_ipv6(frame + at, bytes - at);
    return (struct endpoints){
        .source = rte_hash_crc(frame + RTE_ETHER_ADDR_LEN, RTE_ETHER_ADDR_LEN, 0),
        .destination = rte_hash_crc(frame, RTE_ETHER_ADDR_LEN, 0),
    };
}

static inline struct endpoints read_frame(const struct rte_mbuf *packet) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    ptrdiff_t bytes = packet->data_len;
    if (likely(bytes >= RTE_ETHER_HDR_LEN + IPV4_HEADER_BYTES && read16(frame + 12) == RTE_ETHER_TYPE_IPV4))
        return read_ipv4(frame + RTE_ETHER_HDR_LEN, bytes - RTE_ETHER_HDR_LEN);
    return read_any_frame(frame, bytes);
}

/*
 * DPDK picks the CPU's CRC instruction at run time, or a table that gives the same values. A CRC is linear, so
 * addresses and ports that count up together would cancel out in its low bits; the multiplication mixes them.
 */
static inline uint16_t mix(uint32_t crc) {
    return (uint16_t)(crc * UINT64_C(0x9e3779b97f4a7c15) >> 48);
}

static inline uint16_t either_direction(uint64_t one, uint64_t other, uint32_t seed) {
    return mix(rte_hash_crc_8byte(RTE_MAX(one, other), rte_hash_crc_8byte(RTE_MIN(one, other), seed)));
}

void flow_identify(struct rte_mbuf **packets, uint16_t count, unsigned keys, bool trust_nic_hash) {
    for (uint16_t i = 0; i < count; i++) {
        struct rte_mbuf *packet = packets[i];
        flow_id *ids = flow_ids(packet);
        if (trust_nic_hash && packet->ol_flags & RTE_MBUF_F_RX_RSS_HASH) {
            ids[EVPIPE_FLOW_FIVE_TUPLE] = mix(packet->hash.rss);
            packet->ol_flags &= ~RTE_MBUF_F_RX_RSS_HASH;
            continue;
        }
        if (i + PREFETCH_AHEAD < count)
            rte_prefetch0(rte_pktmbuf_mtod(packets[i + PREFETCH_AHEAD], void *));
        struct endpoints flow = read_frame(packet);
        if (keys & 1 << EVPIPE_FLOW_FIVE_TUPLE)
            ids[EVPIPE_FLOW_FIVE_TUPLE] =
                either_direction((uint64_t)flow.source << 16 | flow.source_port,
                                 (uint64_t)flow.destination << 16 | flow.destination_port, flow.protocol);
        if (keys & 1 << EVPIPE_FLOW_ADDRESSES)
            ids[EVPIPE_FLOW_ADDRESSES] = either_direction(flow.source, flow.destination, 0);
        if (keys & 1 << EVPIPE_FLOW_SOURCE)
            ids[EVPIPE_FLOW_SOURCE] = mix(rte_hash_crc_4byte(flow.source, 0));
        if (keys & 1 << EVPIPE_FLOW_DESTINATION)
            ids[EVPIPE_FLOW_DESTINATION] = mix(rte_hash_crc_4byte(flow.destination, 0));
    }
}
