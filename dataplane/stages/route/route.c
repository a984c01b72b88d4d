#include "../../core/stage/stage.h"
#include "../plain_ipv4.h"
#include "fib.h"
#include <stdlib.h>

#define IPV4_TTL 8
#define IPV4_CHECKSUM 10
#define IPV6_HOP_LIMIT 7

struct router {
    struct rte_fib *ipv4;
    struct rte_fib6 *ipv6;
    struct route_next_hop next_hops[];
};

/* A packet in a bulk FIB lookup. `index` is its position in the burst. */
struct lookup_entry {
    uint8_t *frame;
    uint16_t network, index;
};

static void stop(void *state) {
    struct router *router = state;
    rte_fib_free(router->ipv4);
    rte_fib6_free(router->ipv6);
    free(router);
}

static void *start(const struct evpipe_setup *setup) {
    const struct route_settings *settings = stage_config_of(setup)->settings;
    const struct route_next_hop *next_hops = (const void *)(settings + 1);
    size_t next_hop_bytes = settings->next_hop_count * sizeof(struct route_next_hop);
    struct router *router = calloc(1, sizeof *router + next_hop_bytes);
    if (!router)
        return setup->refuse("there is no memory for a route stage");
    memcpy(router->next_hops, next_hops, next_hop_bytes);
    const struct fib_header *ipv4 = (const void *)(next_hops + settings->next_hop_count);
    const struct fib_header *ipv6 = (const void *)(fib_routes(ipv4) + ipv4->route_count);
    if ((router->ipv4 = fib_build_ipv4(ipv4)) && (router->ipv6 = fib_build_ipv6(ipv6)))
        return router;
    stop(router);
    return NULL;
}

/* Routers do not forward "this network", loopback, link-local, multicast or broadcast addresses. */
static inline bool is_routable_ipv4(uint32_t address) {
    return address >> 24 != 0 && address >> 24 != 127 && address >> 16 != 0xa9fe && !IN_MULTICAST(address) &&
           address != INADDR_BROADCAST;
}

static inline bool is_routable_ipv6(const uint8_t *bytes) {
    struct in6_addr address;
    memcpy(&address, bytes, sizeof address);
    return !IN6_IS_ADDR_UNSPECIFIED(&address) && !IN6_IS_ADDR_LOOPBACK(&address) && !IN6_IS_ADDR_LINKLOCAL(&address) &&
           !IN6_IS_ADDR_MULTICAST(&address);
}

static inline enum route_drop check_ipv4(const struct rte_mbuf *packet, const uint8_t *header, uint32_t bytes) {
    uint32_t header_bytes = (header[0] & 0xfu) * 4, length = read16(header + 2);
    /* An offloaded frame of over 64 KiB gives its length as 0. */
    if (length > bytes || (length < header_bytes && (length || !(packet->ol_flags & PACKET_GSO_BIT))))
        return ROUTE_DROP_MALFORMED;
    /* A constant length lets the compiler unroll the sum. */
    uint16_t sum = likely(header_bytes == IPV4_HEADER_BYTES) ? rte_raw_cksum(header, IPV4_HEADER_BYTES)
                                                             : rte_raw_cksum(header, header_bytes);
    if (sum != 0xffff)
        return ROUTE_DROP_BAD_CHECKSUM;
    if (!is_routable_ipv4(read32(header + 12)) || !is_routable_ipv4(read32(header + 16)))
        return ROUTE_DROP_NOT_ROUTABLE;
    return header[IPV4_TTL] > 1 ? ROUTE_DROP_NONE : ROUTE_DROP_TTL_EXPIRED;
}

/* A router does not read extension headers, so truncated ones are not an error here. */
static inline enum route_drop check_ipv6(const uint8_t *header, uint32_t bytes) {
    if (header[0] >> 4 != 6 || read16(header + 4) > bytes - IPV6_HEADER_BYTES)
        return ROUTE_DROP_MALFORMED;
    if (!is_routable_ipv6(header + 8) || !is_routable_ipv6(header + 24))
        return ROUTE_DROP_NOT_ROUTABLE;
    return header[IPV6_HOP_LIMIT] > 1 ? ROUTE_DROP_NONE : ROUTE_DROP_TTL_EXPIRED;
}

static inline enum route_drop check(const struct rte_mbuf *packet, const struct headers *found, const uint8_t *frame) {
    if (found->ether_type != RTE_ETHER_TYPE_IPV4 && found->ether_type != RTE_ETHER_TYPE_IPV6)
        return ROUTE_DROP_NOT_IP;
    if (frame[0] & RTE_ETHER_GROUP_ADDR)
        return ROUTE_DROP_NOT_ROUTABLE;
    uint32_t bytes = packet_wire_length(packet) - found->network;
    if (found->version == 6)
        return check_ipv6(frame + found->network, bytes);
    return found->is_malformed ? ROUTE_DROP_MALFORMED : check_ipv4(packet, frame + found->network, bytes);
}

/* The first bytes of the addresses that is_routable_ipv4() refuses. */
static const bool may_be_unroutable[256] = {[0] = true, [127] = true, [169] = true, [224 ... 239] = true, [255] = true};

/* Accepts most of the plain IPv4 packets that check() would, in far fewer steps. check() judges all the others. */
static inline bool passes_quick_check(const struct rte_mbuf *packet, const uint8_t *frame) {
    const uint8_t *header = frame + RTE_ETHER_HDR_LEN;
    /* A valid header's words add up to a multiple of 0xffff, in either byte order and at either width. */
    uint64_t sum = 0;
    for (unsigned at = 0; at < IPV4_HEADER_BYTES; at += sizeof(uint32_t)) {
        uint32_t word;
        memcpy(&word, header + at, sizeof word);
        sum += word;
    }
    return sum % 0xffff == 0 &&
           read16(header + 2) - (uint32_t)IPV4_HEADER_BYTES <= packet->pkt_len - PLAIN_IPV4_BYTES &&
           header[IPV4_TTL] > 1 &&
           !((frame[0] & RTE_ETHER_GROUP_ADDR) | may_be_unroutable[header[12]] | may_be_unroutable[header[16]]);
}

/* The checksum is updated incrementally as in RFC 1624, which never gives 0xffff. */
static inline void decrement_ttl(uint8_t *header) {
    header[IPV4_TTL]--;
    uint32_t checksum = read16(header + IPV4_CHECKSUM) + 0x100u;
    write16(header + IPV4_CHECKSUM, (uint16_t)(checksum + (checksum >= 0xffff)));
}

static __rte_always_inline void forward(const struct router *router, const struct evpipe_burst *shared,
                                        unsigned version, const struct lookup_entry *entries, const uint64_t *targets,
                                        int count) {
    /* A write to a frame could change any memory for all the compiler knows, but not this copy. */
    const struct evpipe_burst burst = *shared;
    for (int i = 0; i < count; i++) {
        struct lookup_entry packet = entries[i];
        uint64_t target = targets[i];
        if (unlikely(target < ROUTE_TARGET_FIRST_NEXT_HOP)) {
            burst.verdicts[packet.index] =
                target == ROUTE_TARGET_BLACKHOLE ? ROUTE_DROP_BLACKHOLE : ROUTE_DROP_NO_ROUTE;
            continue;
        }
        const struct route_next_hop *hop = &router->next_hops[target - ROUTE_TARGET_FIRST_NEXT_HOP];
        memcpy(packet.frame + RTE_ETHER_ADDR_LEN, hop->has_source_mac ? hop->source_mac : packet.frame,
               RTE_ETHER_ADDR_LEN);
        memcpy(packet.frame, hop->mac, RTE_ETHER_ADDR_LEN);
        if (version == 4)
            decrement_ttl(packet.frame + packet.network);
        else
            packet.frame[packet.network + IPV6_HOP_LIMIT]--;
        burst.verdicts[packet.index] = hop->verdict;
        evpipe_count(&burst, target - ROUTE_TARGET_FIRST_NEXT_HOP, 1);
    }
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct router *router = state;
    struct lookup_entry ipv4[STAGE_BURST], ipv6[STAGE_BURST];
    uint32_t ipv4_addresses[STAGE_BURST];
    struct in6_addr ipv6_addresses[STAGE_BURST];
    int ipv4_count = 0, ipv6_count = 0;
    struct rte_mbuf *const *packets = burst->packets;
    for (uint32_t i = 0, count = burst->count; i < count; i++) {
        struct rte_mbuf *packet = packets[i];
        uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *);
        uint16_t network = RTE_ETHER_HDR_LEN;
        if (unlikely(!is_plain_ipv4(packet) || !passes_quick_check(packet, frame))) {
            struct headers found = packet_headers(packet);
            if ((burst->verdicts[i] = check(packet, &found, frame)) != ROUTE_DROP_NONE)
                continue;
            network = found.network;
            if (found.version == 6) {
                memcpy(&ipv6_addresses[ipv6_count], frame + network + 24, sizeof *ipv6_addresses);
                ipv6[ipv6_count++] = (struct lookup_entry){frame, network, (uint16_t)i};
                continue;
            }
        }
        ipv4_addresses[ipv4_count] = read32(frame + network + 16);
        ipv4[ipv4_count++] = (struct lookup_entry){frame, network, (uint16_t)i};
    }
    uint64_t targets[STAGE_BURST];
    if (ipv4_count) {
        rte_fib_lookup_bulk(router->ipv4, ipv4_addresses, targets, ipv4_count);
        forward(router, burst, 4, ipv4, targets, ipv4_count);
    }
    if (ipv6_count) {
        rte_fib6_lookup_bulk(router->ipv6, (void *)ipv6_addresses, targets, ipv6_count);
        forward(router, burst, 6, ipv6, targets, ipv6_count);
    }
}

STAGE_KIND(route) = {
    .contract = {.start = start, .process = process, .stop = stop},
    .keeps_headers = true,
};
