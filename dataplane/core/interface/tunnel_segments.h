/*
 * Cuts an offloaded frame into segments when its TCP or UDP is inside VXLAN, Geneve, GRE or IP-in-IP. A packet socket
 * cannot tell the kernel that there is a tunnel, so the kernel would refuse to do it.
 */
#pragma once

#include "../packet/packet.h"
#include <stdbool.h>

/* Offsets from the start of the frame. */
struct tunnel_layout {
    uint32_t outer_ip, outer_transport, inner_ip, inner_transport, payload;
    uint8_t outer_protocol, inner_protocol;
};

/* Takes a packet with PACKET_OFFLOADED_BIT. False if it is not such a frame. */
bool tunnel_find(const struct rte_mbuf *, struct tunnel_layout *);
/* The same for TCP or UDP right behind the only IP header, for interfaces that have no kernel to cut it. */
bool tunnel_find_none(const struct rte_mbuf *, struct tunnel_layout *);
/* Writes the segment with this index as a whole frame, and returns its length: 0 after the last. */
uint32_t tunnel_segment(const struct rte_mbuf *, const struct tunnel_layout *, uint32_t index, uint8_t to[UINT16_MAX]);
