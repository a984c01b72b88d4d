#include "headers.h"
#include <netinet/ip6.h>
#include <rte_ether.h>
#include <rte_ip.h>

#define HOP_LIMIT 64

static const struct rte_ether_addr macs[] = {{{2, 0, 0, 0, 0, 1}}, {{2, 0, 0, 0, 0, 2}}};

uint32_t headers_bytes(const struct flows *flows) {
    return RTE_ETHER_HDR_LEN + (flows->settings.ipv6 ? sizeof(struct ip6_hdr) : sizeof(struct rte_ipv4_hdr));
}

static void write_address(uint8_t *to, const uint8_t *first, uint32_t bytes, rte_be32_t last_word) {
    if (bytes > sizeof last_word)
        memcpy(to, first, sizeof(struct in6_addr));
    memcpy(to + bytes - sizeof last_word, &last_word, sizeof last_word);
}

uint32_t headers_write(uint8_t *frame, const struct flows *flows, const struct endpoints *endpoints, bool from_server,
                       uint8_t protocol, uint32_t transport_bytes) {
    struct rte_ether_hdr ethernet = {
        .dst_addr = macs[!from_server],
        .src_addr = macs[from_server],
        .ether_type = rte_cpu_to_be_16(flows->settings.ipv6 ? RTE_ETHER_TYPE_IPV6 : RTE_ETHER_TYPE_IPV4),
    };
    uint8_t *ip = mempcpy(frame, &ethernet, sizeof ethernet);

    /* Both the IPv4 and the IPv6 header end with the source and destination addresses. */
    uint32_t address_bytes = flows->address_bytes;
    uint8_t *addresses = frame + headers_bytes(flows) - 2 * address_bytes;
    write_address(addresses + (from_server ? address_bytes : 0), flows->first_client, address_bytes, endpoints->client);
    write_address(addresses + (from_server ? 0 : address_bytes), flows->first_server, address_bytes, endpoints->server);
    uint32_t address_sum = rte_raw_cksum(addresses, 2 * address_bytes);

    if (flows->settings.ipv6) {
        struct ip6_hdr header = {
            .ip6_flow = RTE_BE32(6 << 28),
            .ip6_plen = rte_cpu_to_be_16((uint16_t)transport_bytes),
            .ip6_nxt = protocol,
            .ip6_hlim = HOP_LIMIT,
        };
        memcpy(ip, &header, offsetof(struct ip6_hdr, ip6_src));
    } else {
        struct rte_ipv4_hdr header = {
            .version_ihl = RTE_IPV4_VHL_DEF,
            .total_length = rte_cpu_to_be_16((uint16_t)(sizeof header + transport_bytes)),
            .fragment_offset = RTE_BE16(RTE_IPV4_HDR_DF_FLAG),
            .time_to_live = HOP_LIMIT,
            .next_proto_id = protocol,
        };
        header.hdr_checksum = checksum_of(address_sum + rte_raw_cksum(&header, sizeof header));
        memcpy(ip, &header, offsetof(struct rte_ipv4_hdr, src_addr));
    }
    return address_sum + rte_cpu_to_be_16(protocol) + rte_cpu_to_be_16((uint16_t)transport_bytes);
}
