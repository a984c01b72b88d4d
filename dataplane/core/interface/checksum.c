#include "checksum.h"
#include "frame.h"
#include <rte_byteorder.h>
#include <rte_ether.h>
#include <rte_hash_crc.h>
#include <rte_ip.h>
#include <string.h>

/* The offload header does not name the algorithm, but only SCTP has its checksum at this offset. */
#define SCTP_CHECKSUM_OFFSET 8
#define UDP_CHECKSUM_OFFSET 6
#define TCP_CHECKSUM_OFFSET 16
/* The most bytes that rte_raw_cksum() can sum without overflow. */
#define MAX_RAW_CKSUM_BYTES 65536u

static uint16_t internet_checksum(const uint8_t *bytes, uint32_t length) {
    uint32_t sum = 0;
    for (uint32_t at = 0; at < length; at += MAX_RAW_CKSUM_BYTES)
        sum += rte_raw_cksum(bytes + at, RTE_MIN(length - at, MAX_RAW_CKSUM_BYTES));
    return ~rte_raw_cksum(&sum, sizeof sum);
}

/* This goes byte by byte, because rte_hash_crc() assumes aligned input. */
static rte_le32_t sctp_checksum(const uint8_t *bytes, uint32_t length) {
    uint32_t crc = UINT32_MAX;
    for (uint32_t at = 0; at < length; at++)
        crc = rte_hash_crc_1byte(bytes[at], crc);
    return rte_cpu_to_le_32(~crc);
}

uint16_t checksum_pseudo_header(const uint8_t *ip, bool is_ipv4, uint8_t protocol, uint16_t transport_length) {
    uint16_t addresses = is_ipv4 ? rte_raw_cksum(ip + offsetof(struct rte_ipv4_hdr, src_addr), 8)
                                 : rte_raw_cksum(ip + offsetof(struct rte_ipv6_hdr, src_addr), 32);
    uint16_t words[] = {addresses, rte_cpu_to_be_16(protocol), rte_cpu_to_be_16(transport_length)};
    return rte_raw_cksum(words, sizeof words);
}

void checksum_complete(uint8_t *frame, uint32_t length, const struct virtio_net_hdr *offload) {
    uint32_t start = offload->csum_start, field = start + offload->csum_offset;
    uint32_t field_bytes = offload->csum_offset == SCTP_CHECKSUM_OFFSET ? 4 : 2;
    if (!(offload->flags & VIRTIO_NET_HDR_F_NEEDS_CSUM) || field + field_bytes > length)
        return;
    if (offload->csum_offset == SCTP_CHECKSUM_OFFSET) {
        memset(frame + field, 0, field_bytes);
        rte_le32_t crc = sctp_checksum(frame + start, length - start);
        memcpy(frame + field, &crc, sizeof crc);
        return;
    }
    /* The field already holds the pseudo-header's sum, so it is summed too. In UDP, zero means no checksum. */
    uint16_t sum = internet_checksum(frame + start, length - start);
    if (sum == 0 && offload->csum_offset == UDP_CHECKSUM_OFFSET)
        sum = UINT16_MAX;
    memcpy(frame + field, &sum, sizeof sum);
}

/* Without GSO, a frame is no longer than the greatest MTU and its link header. */
static __rte_noinline void complete_chain(struct rte_mbuf *packet, const struct virtio_net_hdr *offload) {
    uint8_t frame[UINT16_MAX + 64];
    if (packet->pkt_len > sizeof frame)
        return;
    rte_pktmbuf_read(packet, 0, packet->pkt_len, frame);
    checksum_complete(frame, packet->pkt_len, offload);
    /* Only the segments up to the checksum field have changed. */
    uint32_t changed = offload->csum_start + offload->csum_offset + sizeof(uint32_t);
    for (uint32_t at = 0; packet && at < changed; at += packet->data_len, packet = packet->next)
        memcpy(rte_pktmbuf_mtod(packet, void *), frame + at, packet->data_len);
}

void checksum_complete_packet(struct rte_mbuf *packet, const struct virtio_net_hdr *offload) {
    if (!(offload->flags & VIRTIO_NET_HDR_F_NEEDS_CSUM))
        return;
    if (likely(packet->data_len == packet->pkt_len))
        checksum_complete(rte_pktmbuf_mtod(packet, uint8_t *), packet->pkt_len, offload);
    else
        complete_chain(packet, offload);
}

struct transport {
    /* The offsets of the IP header, the transport header and the end of the IP packet. */
    uint32_t ip, start, end;
    uint8_t protocol;
    bool is_ipv4;
};

/* Locates the transport header. The result's `protocol` is 0 unless the frame is IP and is not a fragment. */
static struct transport find_transport(const uint8_t *frame, uint32_t length) {
    struct rte_ipv4_hdr v4;
    struct rte_ipv6_hdr v6;
    uint32_t ip = RTE_ETHER_HDR_LEN;
    for (; ip + sizeof v4 <= length; ip += RTE_VLAN_HLEN) {
        unsigned type = read_be16(frame + ip - 2);
        if (type == RTE_ETHER_TYPE_IPV4) {
            memcpy(&v4, frame + ip, sizeof v4);
            bool is_fragment = rte_be_to_cpu_16(v4.fragment_offset) & ~RTE_IPV4_HDR_DF_FLAG;
            return (struct transport){ip, ip + rte_ipv4_hdr_len(&v4), ip + rte_be_to_cpu_16(v4.total_length),
                                      is_fragment ? 0 : v4.next_proto_id, .is_ipv4 = true};
        }
        if (type == RTE_ETHER_TYPE_IPV6 && ip + sizeof v6 <= length) {
            memcpy(&v6, frame + ip, sizeof v6);
            return (struct transport){ip, ip + sizeof v6, ip + sizeof v6 + rte_be_to_cpu_16(v6.payload_len), v6.proto,
                                      .is_ipv4 = false};
        }
        if (type != RTE_ETHER_TYPE_VLAN && type != RTE_ETHER_TYPE_QINQ)
            break;
    }
    return (struct transport){0};
}

void checksum_complete_if_partial(uint8_t *frame, uint32_t length) {
    struct transport found = find_transport(frame, length);
    uint16_t offset = found.protocol == IPPROTO_TCP ? TCP_CHECKSUM_OFFSET : UDP_CHECKSUM_OFFSET, field;
    if ((found.protocol != IPPROTO_TCP && found.protocol != IPPROTO_UDP) || found.end > length ||
        found.start + offset + sizeof field > found.end)
        return;
    memcpy(&field, frame + found.start + offset, sizeof field);
    struct virtio_net_hdr offload = {
        .flags = VIRTIO_NET_HDR_F_NEEDS_CSUM, .csum_start = found.start, .csum_offset = offset};
    if (field == checksum_pseudo_header(frame + found.ip, found.is_ipv4, found.protocol, found.end - found.start))
        checksum_complete(frame, found.end, &offload);
}
