/*
 * Software segmentation of GSO packets, which are those with PACKET_GSO_BIT.
 *
 * Interfaces that bypass the kernel need it for every GSO packet. The others need it when the TCP or UDP is inside
 * VXLAN, Geneve, GRE or IP-in-IP: a virtio-net header cannot describe a tunnel, so the kernel would refuse the packet.
 */
#pragma once

#include "../packet/packet.h"
#include <stdbool.h>

/* Offsets from the start of the frame. Without a tunnel, the outer and inner offsets are equal. */
struct gso_layout {
    uint32_t outer_ip, outer_transport, inner_ip, inner_transport, payload;
    uint8_t outer_protocol, inner_protocol;
};

/* Finds the headers of a tunnelled GSO packet. Returns false if the packet is not in a tunnel or is malformed. */
bool gso_parse_tunnel(const struct rte_mbuf *, struct gso_layout *);
/* Finds the headers of a GSO packet whose TCP or UDP directly follows its only IP header. Returns false otherwise. */
bool gso_parse_plain(const struct rte_mbuf *, struct gso_layout *);
/* Writes segment number `index` as a complete frame, and returns its length. Returns 0 after the last segment. */
uint32_t gso_segment(const struct rte_mbuf *, const struct gso_layout *, uint32_t index, uint8_t to[UINT16_MAX]);
