/*
 * Most frames are untagged IPv4 with no options and no fragmentation. A stage that tests for those first, and passes
 * plain_ipv4_headers() to its inlined code, gets a copy of that code in which the offsets are constants.
 */
#pragma once

#include "../core/packet/headers.h"

#define PLAIN_IPV4_BYTES (RTE_ETHER_HDR_LEN + IPV4_HEADER_BYTES)

static inline bool is_plain_ipv4(const struct rte_mbuf *packet) {
    if (unlikely(packet->data_len < PLAIN_IPV4_BYTES))
        return false;
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    rte_be32_t type_and_version;
    rte_be16_t fragment;
    memcpy(&type_and_version, frame + offsetof(struct rte_ether_hdr, ether_type), sizeof type_and_version);
    memcpy(&fragment, frame + RTE_ETHER_HDR_LEN + offsetof(struct rte_ipv4_hdr, fragment_offset), sizeof fragment);
    return (type_and_version & RTE_BE32(0xffffff00)) == RTE_BE32(RTE_ETHER_TYPE_IPV4 << 16 | RTE_IPV4_VHL_DEF << 8) &&
           !(fragment & RTE_BE16(RTE_IPV4_HDR_MF_FLAG | RTE_IPV4_HDR_OFFSET_MASK));
}

/* Returns what headers_of() would for such a frame. */
static inline struct headers plain_ipv4_headers(const struct rte_mbuf *packet) {
    const uint8_t *ip = rte_pktmbuf_mtod_offset(packet, const uint8_t *, RTE_ETHER_HDR_LEN);
    return (struct headers){.link_end = RTE_ETHER_HDR_LEN,
                            .ether_type = RTE_ETHER_TYPE_IPV4,
                            .version = 4,
                            .protocol = ip[offsetof(struct rte_ipv4_hdr, next_proto_id)],
                            .network = RTE_ETHER_HDR_LEN,
                            .transport = PLAIN_IPV4_BYTES};
}
