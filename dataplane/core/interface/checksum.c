#include "checksum.h"
#include <rte_byteorder.h>
#include <rte_ether.h>
#include <rte_hash_crc.h>
#include <rte_ip.h>
#include <string.h>

/* The kernel does not say which algorithm it means, but only SCTP keeps its checksum here. */
#define SCTP_CHECKSUM_OFFSET 8
#define UDP_CHECKSUM_OFFSET 6
#define TCP_CHECKSUM_OFFSET 16
/* The most that rte_raw_cksum() can add up without overflow. */
#define SUMMED_AT_ONCE 65536u

static uint16_t internet_checksum(const uint8_t *bytes, uint32_t length) {
    uint32_t sum = 0;
    for (uint32_t at = 0; at < length; at += SUMMED_AT_ONCE)
        sum += rte_raw_cksum(bytes + at, RTE_MIN(length - at, SUMMED_AT_ONCE));
    return ~rte_raw_cksum(&sum, sizeof sum);
}

/* By bytes, since rte_hash_crc() takes its input to be aligned. */
static rte_le32_t sctp_checksum(const uint8_t *bytes, uint32_t length) {
    uint32_t crc = UINT32_MAX;
    for (uint32_t at = 0; at < length; at++)
        crc = rte_hash_crc_1byte(bytes[at], crc);
    return rte_cpu_to_le_32(~crc);
}

void checksum_finish(uint8_t *frame, uint32_t length, const struct virtio_net_hdr *offload) {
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
    /* The field holds the pseudo-header's sum, so it is added in as it is. To UDP, zero would mean no checksum. */
    uint16_t sum = internet_checksum(frame + start, length - start);
    if (sum == 0 && offload->csum_offset == UDP_CHECKSUM_OFFSET)
        sum = UINT16_MAX;
    memcpy(frame + field, &sum, sizeof sum);
}

struct transport {
    uint32_t start, end;
    uint8_t protocol;
    uint16_t address_sum;
};

/* Its `protocol` is 0 unless the frame holds an IP packet that is no fragment. */
static struct transport find_transport(const uint8_t *frame, uint32_t length) {
    struct rte_ipv4_hdr v4;
    struct rte_ipv6_hdr v6;
    uint32_t ip = RTE_ETHER_HDR_LEN;
    for (; ip + sizeof v4 <= length; ip += RTE_VLAN_HLEN) {
        unsigned type = frame[ip - 2] << 8 | frame[ip - 1];
        if (type == RTE_ETHER_TYPE_IPV4) {
            memcpy(&v4, frame + ip, sizeof v4);
            bool is_fragment = rte_be_to_cpu_16(v4.fragment_offset) & ~RTE_IPV4_HDR_DF_FLAG;
            return (struct transport){ip + rte_ipv4_hdr_len(&v4), ip + rte_be_to_cpu_16(v4.total_length),
                                      is_fragment ? 0 : v4.next_proto_id,
                                      rte_raw_cksum(frame + ip + offsetof(struct rte_ipv4_hdr, src_addr), 8)};
        }
        if (type == RTE_ETHER_TYPE_IPV6 && ip + sizeof v6 <= length) {
            memcpy(&v6, frame + ip, sizeof v6);
            return (struct transport){ip + sizeof v6, ip + sizeof v6 + rte_be_to_cpu_16(v6.payload_len), v6.proto,
                                      rte_raw_cksum(frame + ip + offsetof(struct rte_ipv6_hdr, src_addr), 32)};
        }
        if (type != RTE_ETHER_TYPE_VLAN && type != RTE_ETHER_TYPE_QINQ)
            break;
    }
    return (struct transport){0};
}

void checksum_finish_if_begun(uint8_t *frame, uint32_t length) {
    struct transport found = find_transport(frame, length);
    uint16_t offset = found.protocol == IPPROTO_TCP ? TCP_CHECKSUM_OFFSET : UDP_CHECKSUM_OFFSET, field;
    if ((found.protocol != IPPROTO_TCP && found.protocol != IPPROTO_UDP) || found.end > length ||
        found.start + offset + sizeof field > found.end)
        return;
    uint16_t pseudo_header[] = {found.address_sum, rte_cpu_to_be_16(found.protocol),
                                rte_cpu_to_be_16(found.end - found.start)};
    memcpy(&field, frame + found.start + offset, sizeof field);
    struct virtio_net_hdr offload = {
        .flags = VIRTIO_NET_HDR_F_NEEDS_CSUM, .csum_start = found.start, .csum_offset = offset};
    if (field == rte_raw_cksum(pseudo_header, sizeof pseudo_header))
        checksum_finish(frame, found.end, &offload);
}
