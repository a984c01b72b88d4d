#include "fib.h"
#include "../../core/eal/dpdk_log.h"
#include "../../core/eal/tables.h"
#include <errno.h>
#include <rte_byteorder.h>
#include <stdio.h>
#include <string.h>

/* Each table needs a unique name. The name is short, because DPDK builds longer names from it. */
static const char *unique_name(void) {
    static unsigned serial;
    static char name[12];
    snprintf(name, sizeof name, "r%x", serial++);
    return name;
}

static void *fail_to_build(int error) {
    if (error == ENOMEM)
        tables_full("these routes");
    else
        fail_in_dpdk(error, "cannot build the routing table");
    return NULL;
}

struct rte_fib *fib_build_ipv4(const struct fib_header *header) {
    int socket = tables_socket();
    if (socket < 0)
        return NULL;
    struct rte_fib_conf config = {
        .type = header->tbl8_groups ? RTE_FIB_DIR24_8 : RTE_FIB_DUMMY,
        .default_nh = header->default_target,
        .max_routes = (int)header->route_count + 1,
        .dir24_8 = {.nh_sz = RTE_FIB_DIR24_8_2B, .num_tbl8 = header->tbl8_groups},
    };
    struct rte_fib *fib = rte_fib_create(unique_name(), socket, &config);
    /* The config is valid, so a failure means ENOMEM. DPDK's own clean-up may overwrite rte_errno. */
    int error = fib ? 0 : -ENOMEM;
    for (uint32_t i = 0; i < header->route_count && !error; i++) {
        const struct fib_route *route = &fib_routes(header)[i];
        rte_be32_t address;
        memcpy(&address, route->address, sizeof address);
        error = rte_fib_add(fib, rte_be_to_cpu_32(address), (uint8_t)route->length, route->target);
    }
    if (!error)
        return fib;
    rte_fib_free(fib);
    return fail_to_build(-error);
}

struct rte_fib6 *fib_build_ipv6(const struct fib_header *header) {
    int socket = tables_socket();
    if (socket < 0)
        return NULL;
    struct rte_fib6_conf config = {
        .type = header->tbl8_groups ? RTE_FIB6_TRIE : RTE_FIB6_DUMMY,
        .default_nh = header->default_target,
        .max_routes = (int)header->route_count + 1,
        .trie = {.nh_sz = RTE_FIB6_TRIE_2B, .num_tbl8 = header->tbl8_groups},
    };
    struct rte_fib6 *fib = rte_fib6_create(unique_name(), socket, &config);
    int error = fib ? 0 : -ENOMEM;
    for (uint32_t i = 0; i < header->route_count && !error; i++) {
        const struct fib_route *route = &fib_routes(header)[i];
        /* An address is an array in DPDK 22.11, and a struct in 24.11. */
        error = rte_fib6_add(fib, (const void *)route->address, (uint8_t)route->length, route->target);
    }
    if (!error)
        return fib;
    rte_fib6_free(fib);
    return fail_to_build(-error);
}
