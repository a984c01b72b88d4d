/* Completes in software the checksums that a sending kernel left for a NIC to offload. */
#pragma once

#include <linux/virtio_net.h>
#include <rte_mbuf.h>
#include <stdbool.h>
#include <stdint.h>

/* Returns the sum of the TCP or UDP pseudo-header for the IP header at `ip`. The sum is not complemented. */
uint16_t checksum_pseudo_header(const uint8_t *ip, bool is_ipv4, uint8_t protocol, uint16_t transport_length);

/* Completes the TCP, UDP or SCTP checksum if `offload` has VIRTIO_NET_HDR_F_NEEDS_CSUM. */
void checksum_complete(uint8_t *frame, uint32_t length, const struct virtio_net_hdr *offload);
/* The same for a frame in an mbuf or an mbuf chain. */
void checksum_complete_packet(struct rte_mbuf *, const struct virtio_net_hdr *offload);
/*
 * Completes a partial TCP or UDP checksum in a frame that has no offload header, as with XDP on veth. A checksum counts
 * as partial if it equals the sum of the pseudo-header. A correct checksum that happens to equal that sum is recomputed
 * to the same value.
 */
void checksum_complete_if_partial(uint8_t *frame, uint32_t length);
