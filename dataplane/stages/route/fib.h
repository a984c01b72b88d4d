/* Builds DPDK's forwarding tables. */
#pragma once

#include <rte_fib.h>
#include <rte_fib6.h>

struct fib_settings {
    /* The way of an address that no route holds. */
    uint32_t otherwise;
    /* For prefixes longer than 24 bits. With none, the table is a tree. */
    uint32_t groups;
    uint32_t route_count;
    struct fib_route {
        uint16_t length, way;
        uint8_t address[16];
    } routes[];
};

/* Each returns NULL after fail(). */
struct rte_fib *fib_build_ipv4(const struct fib_settings *);
struct rte_fib6 *fib_build_ipv6(const struct fib_settings *);
