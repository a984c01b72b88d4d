#include "gso.h"
#include "checksum.h"
#include "frame.h"
#include <linux/if_ether.h>
#include <rte_ether.h>
#include <rte_ip.h>
#include <rte_tcp.h>
#include <rte_udp.h>
#include <string.h>

#define IPV4_BYTES 20u
#define IPV4_MAX_BYTES 60u
#define IPV6_BYTES 40u
#define GRE_HAS_CHECKSUM 0x80
#define GRE_CHECKSUM_OFFSET 4

static void write_be16(uint8_t *at, uint32_t value) {
    at[0] = value >> 8;
    at[1] = value;
}

static bool is_ipv4(const uint8_t *ip) {
    return ip[0] >> 4 == 4;
}

static uint32_t ip_header_bytes(const uint8_t *ip) {
    return is_ipv4(ip) ? (ip[0] & 0xf) * 4u : IPV6_BYTES;
}

static uint8_t ip_protocol(const uint8_t *ip) {
    return ip[is_ipv4(ip) ? offsetof(struct rte_ipv4_hdr, next_proto_id) : offsetof(struct rte_ipv6_hdr, proto)];
}

static bool find_outer(const uint8_t *frame, struct gso_layout *layout) {
    uint32_t type = 2 * ETH_ALEN;
    while (type < layout->inner_transport &&
           (read_be16(frame + type) == ETH_P_8021Q || read_be16(frame + type) == ETH_P_8021AD))
        type += RTE_VLAN_HLEN;
    layout->outer_ip = type + 2;
    if (layout->outer_ip + IPV4_BYTES > layout->inner_transport ||
        (read_be16(frame + type) != ETH_P_IP && read_be16(frame + type) != ETH_P_IPV6))
        return false;
    const uint8_t *ip = frame + layout->outer_ip;
    layout->outer_transport = layout->outer_ip + ip_header_bytes(ip);
    layout->outer_protocol = ip_protocol(ip);
    return ip_header_bytes(ip) >= IPV4_BYTES;
}

/* Searches backwards from the inner transport header, which needs no knowledge of each tunnel's header or UDP port. */
static bool find_inner(const uint8_t *frame, uint32_t length, struct gso_layout *layout) {
    uint8_t protocol = layout->outer_protocol;
    if (protocol != IPPROTO_UDP && protocol != IPPROTO_GRE && protocol != IPPROTO_IPIP && protocol != IPPROTO_IPV6)
        return false;
    for (uint32_t bytes = IPV4_BYTES; bytes <= IPV4_MAX_BYTES; bytes += 4) {
        if (layout->outer_transport + bytes > layout->inner_transport)
            return false;
        layout->inner_ip = layout->inner_transport - bytes;
        const uint8_t *ip = frame + layout->inner_ip;
        uint32_t ip_length = is_ipv4(ip) ? read_be16(ip + offsetof(struct rte_ipv4_hdr, total_length))
                                         : read_be16(ip + offsetof(struct rte_ipv6_hdr, payload_len)) + IPV6_BYTES;
        if ((is_ipv4(ip) || ip[0] >> 4 == 6) && ip_header_bytes(ip) == bytes &&
            ip_length == length - layout->inner_ip && ip_protocol(ip) == layout->inner_protocol)
            return true;
    }
    return false;
}

static bool outer_is_inner(struct gso_layout *layout) {
    layout->inner_ip = layout->outer_ip;
    return layout->outer_transport == layout->inner_transport && layout->outer_protocol == layout->inner_protocol;
}

static bool find_layout(const struct rte_mbuf *packet, struct gso_layout *layout, bool in_tunnel) {
    const struct virtio_net_hdr *offload = &packet_metadata(packet)->offload;
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    bool is_tcp = offload->csum_offset == offsetof(struct rte_tcp_hdr, cksum);
    layout->inner_protocol = is_tcp ? IPPROTO_TCP : IPPROTO_UDP;
    layout->inner_transport = offload->csum_start;
    layout->payload = layout->inner_transport + (is_tcp ? sizeof(struct rte_tcp_hdr) : sizeof(struct rte_udp_hdr));
    if (layout->payload > packet->data_len || offload->gso_size == 0 || !find_outer(frame, layout) ||
        !(in_tunnel ? find_inner(frame, packet->pkt_len, layout) : outer_is_inner(layout)))
        return false;
    if (is_tcp) {
        uint32_t tcp_bytes = (frame[layout->inner_transport + offsetof(struct rte_tcp_hdr, data_off)] >> 4) * 4u;
        layout->payload = RTE_MAX(layout->payload, layout->inner_transport + tcp_bytes);
    }
    return layout->payload < packet->pkt_len && layout->payload <= packet->data_len &&
           layout->payload + offload->gso_size <= UINT16_MAX;
}

bool gso_parse_tunnel(const struct rte_mbuf *packet, struct gso_layout *layout) {
    return find_layout(packet, layout, true);
}

bool gso_parse_plain(const struct rte_mbuf *packet, struct gso_layout *layout) {
    return find_layout(packet, layout, false);
}

static void write_checksum(uint8_t *header, uint32_t length, uint16_t field, uint16_t initial_sum) {
    memcpy(header + field, &initial_sum, sizeof initial_sum);
    checksum_complete(header, length,
                      &(struct virtio_net_hdr){.flags = VIRTIO_NET_HDR_F_NEEDS_CSUM, .csum_offset = field});
}

static void update_ip(uint8_t *ip, uint32_t length, uint32_t index) {
    if (!is_ipv4(ip)) {
        write_be16(ip + offsetof(struct rte_ipv6_hdr, payload_len), length - IPV6_BYTES);
        return;
    }
    uint8_t *id = ip + offsetof(struct rte_ipv4_hdr, packet_id);
    write_be16(id, read_be16(id) + index);
    write_be16(ip + offsetof(struct rte_ipv4_hdr, total_length), length);
    write_checksum(ip, ip_header_bytes(ip), offsetof(struct rte_ipv4_hdr, hdr_checksum), 0);
}

static uint16_t pseudo_header_sum(const uint8_t *ip, uint32_t transport_length) {
    return checksum_pseudo_header(ip, is_ipv4(ip), ip_protocol(ip), transport_length);
}

static void update_udp(const uint8_t *ip, uint8_t *udp, uint32_t length, bool with_checksum) {
    write_be16(udp + offsetof(struct rte_udp_hdr, dgram_len), length);
    if (with_checksum)
        write_checksum(udp, length, offsetof(struct rte_udp_hdr, dgram_cksum), pseudo_header_sum(ip, length));
}

static void update_tcp(const uint8_t *ip, uint8_t *tcp, uint32_t length, uint32_t bytes_before, bool is_last) {
    struct rte_tcp_hdr header;
    memcpy(&header, tcp, sizeof header);
    header.sent_seq = rte_cpu_to_be_32(rte_be_to_cpu_32(header.sent_seq) + bytes_before);
    if (bytes_before > 0)
        header.tcp_flags &= ~RTE_TCP_CWR_FLAG;
    if (!is_last)
        header.tcp_flags &= ~(RTE_TCP_FIN_FLAG | RTE_TCP_PSH_FLAG);
    memcpy(tcp, &header, sizeof header);
    write_checksum(tcp, length, offsetof(struct rte_tcp_hdr, cksum), pseudo_header_sum(ip, length));
}

uint32_t gso_segment(const struct rte_mbuf *packet, const struct gso_layout *layout, uint32_t index,
                     uint8_t to[UINT16_MAX]) {
    uint32_t gso_size = packet_metadata(packet)->offload.gso_size, start = layout->payload + index * gso_size;
    if (start >= packet->pkt_len)
        return 0;
    uint32_t bytes = RTE_MIN(gso_size, packet->pkt_len - start), length = layout->payload + bytes;
    uint8_t *payload = mempcpy(to, rte_pktmbuf_mtod(packet, const void *), layout->payload);
    const void *contiguous = rte_pktmbuf_read(packet, start, bytes, payload);
    if (contiguous && contiguous != payload)
        memcpy(payload, contiguous, bytes);

    /* The inner headers are updated first, because the outer checksums cover them. */
    uint8_t *inner_ip = to + layout->inner_ip, *inner = to + layout->inner_transport;
    if (layout->inner_protocol == IPPROTO_TCP)
        update_tcp(inner_ip, inner, length - layout->inner_transport, index * gso_size,
                   start + bytes == packet->pkt_len);
    else
        update_udp(inner_ip, inner, length - layout->inner_transport, true);
    update_ip(inner_ip, length - layout->inner_ip, index);
    if (layout->inner_ip == layout->outer_ip)
        return length;

    uint8_t *outer_ip = to + layout->outer_ip, *outer = to + layout->outer_transport;
    uint32_t outer_length = length - layout->outer_transport;
    if (layout->outer_protocol == IPPROTO_UDP)
        update_udp(outer_ip, outer, outer_length, read_be16(outer + offsetof(struct rte_udp_hdr, dgram_cksum)) != 0);
    if (layout->outer_protocol == IPPROTO_GRE && outer[0] & GRE_HAS_CHECKSUM)
        write_checksum(outer, outer_length, GRE_CHECKSUM_OFFSET, 0);
    update_ip(outer_ip, length - layout->outer_ip, index);
    return length;
}
