#include "checksum.h"
#include <rte_byteorder.h>
#include <rte_hash_crc.h>
#include <rte_ip.h>
#include <string.h>

/* The kernel does not say which algorithm it means, but only SCTP keeps its checksum here. */
#define SCTP_CHECKSUM_OFFSET 8
#define UDP_CHECKSUM_OFFSET 6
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
