#include "headers.h"

#define MIN_EXTENSION_BYTES 8
#define IPV6_FRAGMENT_OFFSET 0xfff8

static bool is_extension(uint8_t protocol) {
    return protocol == IPPROTO_HOPOPTS || protocol == IPPROTO_ROUTING || protocol == IPPROTO_DSTOPTS ||
           protocol == IPPROTO_AH || protocol == IPPROTO_FRAGMENT;
}

static uint32_t extension_bytes(uint8_t protocol, const uint8_t *header) {
    if (protocol == IPPROTO_FRAGMENT)
        return MIN_EXTENSION_BYTES;
    return protocol == IPPROTO_AH ? (header[1] + 2u) * 4 : (header[1] + 1u) * 8;
}

static void read_ipv6(struct headers *found, const uint8_t *frame, uint32_t bytes) {
    found->version = 6;
    found->protocol = frame[found->network + 6];
    found->is_malformed = frame[found->network] >> 4 != 6;
    uint32_t at = found->network + IPV6_HEADER_BYTES;
    while (is_extension(found->protocol) && at + MIN_EXTENSION_BYTES <= bytes) {
        const uint8_t *header = frame + at;
        bool fragments = found->protocol == IPPROTO_FRAGMENT;
        at += extension_bytes(found->protocol, header);
        found->protocol = header[0];
        found->is_fragment |= fragments;
        if (fragments && read16(header + 2) & IPV6_FRAGMENT_OFFSET)
            return;
    }
    found->is_malformed |= is_extension(found->protocol) || at > bytes;
    found->transport = found->is_malformed ? 0 : (uint16_t)at;
}

struct headers headers_of_any_frame(const uint8_t *frame, uint32_t bytes) {
    if (bytes < RTE_ETHER_HDR_LEN)
        return (struct headers){0};
    uint32_t at = RTE_ETHER_HDR_LEN;
    while (is_vlan_type(read16(frame + at - 2)) && at + RTE_VLAN_HLEN <= bytes)
        at += RTE_VLAN_HLEN;
    struct headers found = {.link_end = (uint16_t)at, .ether_type = read16(frame + at - 2)};

    bool labelled = found.ether_type == RTE_ETHER_TYPE_MPLS || found.ether_type == RTE_ETHER_TYPE_MPLSM;
    for (bool bottom = !labelled; !bottom && at + 4 <= bytes; at += 4)
        bottom = frame[at + 2] & 1;
    found.network = (uint16_t)at;

    /* MPLS does not name its payload's type, so the IP version is guessed from the payload's first nibble. */
    unsigned nibble = labelled && at < bytes ? frame[at] >> 4 : 0;
    bool is_ipv4 = found.ether_type == RTE_ETHER_TYPE_IPV4, is_ipv6 = found.ether_type == RTE_ETHER_TYPE_IPV6;
    if ((is_ipv4 || nibble == 4) && at + IPV4_HEADER_BYTES <= bytes)
        headers_read_ipv4(&found, frame, bytes);
    else if ((is_ipv6 || nibble == 6) && at + IPV6_HEADER_BYTES <= bytes)
        read_ipv6(&found, frame, bytes);
    else
        found.is_malformed = is_ipv4 || is_ipv6;
    return found;
}
