/* Generated from dataplane/stages/route/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

enum route_drop {
    ROUTE_DROP_NONE,
    ROUTE_DROP_NO_ROUTE,
    ROUTE_DROP_BLACKHOLE,
    ROUTE_DROP_TTL_EXPIRED,
    ROUTE_DROP_NOT_ROUTABLE,
    ROUTE_DROP_NOT_IP,
    ROUTE_DROP_MALFORMED,
    ROUTE_DROP_BAD_CHECKSUM,
};
ABI_FINGERPRINT(route_drop, 0xb18f5333);

/* The result of a FIB lookup. */
enum route_target {
    ROUTE_TARGET_NO_ROUTE,
    ROUTE_TARGET_BLACKHOLE,
    /* The next hop with index n has this value plus n. */
    ROUTE_TARGET_FIRST_NEXT_HOP,
    ROUTE_TARGET_COUNT
};
ABI_FINGERPRINT(route_target, 0xd3337898);

/* The settings are followed by the next hops, the IPv4 FIB and the IPv6 FIB. Each next hop has a counter. */
struct route_settings {
    uint32_t next_hop_count;
};
ABI_SIZE(route_settings, 4);
ABI_FINGERPRINT(route_settings, 0xd839802b);

struct route_next_hop {
    uint8_t mac[6];
    uint8_t source_mac[6];
    uint8_t verdict;
    /* Without a source MAC, the frame's old destination becomes its source. */
    bool has_source_mac;
    /* This pads the struct to 16 bytes, which keeps the FIB after it aligned. */
    uint16_t unused;
};
ABI_SIZE(route_next_hop, 16);
ABI_OFFSET(route_next_hop, source_mac, 6);
ABI_OFFSET(route_next_hop, verdict, 12);
ABI_OFFSET(route_next_hop, has_source_mac, 13);
ABI_OFFSET(route_next_hop, unused, 14);
ABI_FINGERPRINT(route_next_hop, 0x2880f037);

/* The FIB's routes follow this header. */
struct fib_header {
    /* The enum route_target of an address that matches no route. */
    uint32_t default_target;
    /* The number of tbl8 groups, which hold prefixes longer than 24 bits. With 0, lookups walk the RIB's tree. */
    uint32_t tbl8_groups;
    uint32_t route_count;
};
ABI_SIZE(fib_header, 12);
ABI_OFFSET(fib_header, tbl8_groups, 4);
ABI_OFFSET(fib_header, route_count, 8);
ABI_FINGERPRINT(fib_header, 0xb0460f5e);

struct fib_route {
    uint16_t length;
    /* An enum route_target. */
    uint16_t target;
    /* An IPv4 address takes the first 4 bytes. */
    uint8_t address[16];
};
ABI_SIZE(fib_route, 20);
ABI_OFFSET(fib_route, target, 2);
ABI_OFFSET(fib_route, address, 4);
ABI_FINGERPRINT(fib_route, 0x6afb78d9);
