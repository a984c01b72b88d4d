#include "flow.h"
#include "headers.h"
#include <rte_hash_crc.h>

#define PREFETCH_AHEAD 4

/* IPv6 and MAC addresses are hashed down to 32 bits. A fragment or a non-IP frame has no ports or protocol here. */
struct endpoints {
    uint32_t source, destination;
    uint16_t source_port, destination_port;
    uint8_t protocol;
};

static inline uint32_t load32(const uint8_t *bytes) {
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline struct endpoints read_frame(struct rte_mbuf *packet) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    struct headers headers = packet_headers(packet);
    const uint8_t *ip = frame + headers.network;
    struct endpoints flow = {0};
    if (likely(headers.version == 4)) {
        flow.source = load32(ip + 12);
        flow.destination = load32(ip + 16);
    } else if (headers.version == 6) {
        flow.source = rte_hash_crc(ip + 8, 16, 0);
        flow.destination = rte_hash_crc(ip + 24, 16, 0);
    } else if (headers.link_end) {
        flow.source = rte_hash_crc(frame + RTE_ETHER_ADDR_LEN, RTE_ETHER_ADDR_LEN, 0);
        flow.destination = rte_hash_crc(frame, RTE_ETHER_ADDR_LEN, 0);
    }
    if (headers.is_fragment || !headers.transport)
        return flow;
    flow.protocol = headers.protocol;
    if (headers_have_ports(&headers, packet)) {
        flow.source_port = read16(frame + headers.transport);
        flow.destination_port = read16(frame + headers.transport + 2);
    }
    return flow;
}

/*
 * DPDK picks the CPU's CRC instruction at run time, or a table that gives the same values. A CRC is linear, so
 * addresses and ports that count up together would cancel out in its low bits; the multiplication mixes them.
 */
static inline uint16_t mix(uint32_t crc) {
    return (uint16_t)(crc * UINT64_C(0x9e3779b97f4a7c15) >> 48);
}

static inline uint16_t symmetric_hash(uint64_t one, uint64_t other, uint32_t seed) {
    return mix(rte_hash_crc_8byte(RTE_MAX(one, other), rte_hash_crc_8byte(RTE_MIN(one, other), seed)));
}

static inline uint16_t five_tuple_id(struct endpoints flow) {
    return symmetric_hash((uint64_t)flow.source << 16 | flow.source_port,
                          (uint64_t)flow.destination << 16 | flow.destination_port, flow.protocol);
}

static inline uint16_t id_for_key(enum evpipe_flow_key key, struct endpoints flow) {
    switch (key) {
    case EVPIPE_FLOW_KEY_FIVE_TUPLE:
        return five_tuple_id(flow);
    case EVPIPE_FLOW_KEY_ADDRESSES:
        return symmetric_hash(flow.source, flow.destination, 0);
    case EVPIPE_FLOW_KEY_SOURCE:
        return mix(rte_hash_crc_4byte(flow.source, 0));
    case EVPIPE_FLOW_KEY_DESTINATION:
        return mix(rte_hash_crc_4byte(flow.destination, 0));
    default:
        return 0;
    }
}

uint16_t flow_id_of(struct rte_mbuf *packet, enum evpipe_flow_key key) {
    return id_for_key(key, read_frame(packet));
}

void flow_identify(struct rte_mbuf **packets, uint16_t count, unsigned keys) {
    for (uint16_t i = 0; i < count; i++) {
        if (i + PREFETCH_AHEAD < count)
            rte_prefetch0(rte_pktmbuf_mtod(packets[i + PREFETCH_AHEAD], void *));
        struct endpoints flow = read_frame(packets[i]);
#pragma GCC unroll 4
        for (unsigned key = 0; key < EVPIPE_FLOW_KEY_FIXED; key++)
            if (keys & 1 << key)
                flow_ids(packets[i])[key] = id_for_key(key, flow);
    }
}

void flow_identify_by_rss(struct rte_mbuf **packets, uint16_t count, uint16_t kept_bits) {
    for (uint16_t i = 0; i < count; i++) {
        struct rte_mbuf *packet = packets[i];
        if (unlikely(!(packet->ol_flags & RTE_MBUF_F_RX_RSS_HASH))) {
            flow_identify(&packet, 1, 1u << EVPIPE_FLOW_KEY_FIVE_TUPLE);
            continue;
        }
        uint32_t hash = packet->hash.rss;
        flow_ids(packet)[EVPIPE_FLOW_KEY_FIVE_TUPLE] = (uint16_t)((mix(hash) & ~kept_bits) | (hash & kept_bits));
        packet->ol_flags &= ~RTE_MBUF_F_RX_RSS_HASH;
    }
}
