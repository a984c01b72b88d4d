/* Builds DPDK's forwarding tables. */
#pragma once

#include "abi.h"
#include <rte_fib.h>
#include <rte_fib6.h>

static inline const struct fib_route *fib_routes(const struct fib_header *header) {
    return (const struct fib_route *)(header + 1);
}

/* Both functions return NULL after fail(). */
struct rte_fib *fib_build_ipv4(const struct fib_header *);
struct rte_fib6 *fib_build_ipv6(const struct fib_header *);
