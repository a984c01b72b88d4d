#include "fib.h"
#include "../../core/eal/dpdk_log.h"
#include "../../core/eal/tables.h"
#include <errno.h>
#include <rte_byteorder.h>
#include <stdio.h>
#include <string.h>

/* DPDK wants a name that no other table has, and puts it into longer ones. */
static const char *fresh_name(void) {
    static unsigned serial;
    static char name[12];
    snprintf(name, sizeof name, "r%x", serial++);
    return name;
}

static void *refuse_table(int error) {
    if (error == ENOMEM)
        tables_full("these routes");
    else
        fail_in_dpdk(error, "cannot build the routing table");
    return NULL;
}

struct rte_fib *fib_build_ipv4(const struct fib_settings *settings) {
    int socket = tables_socket();
    if (socket < 0)
        return NULL;
    struct rte_fib_conf config = {
        .type = settings->groups ? RTE_FIB_DIR24_8 : RTE_FIB_DUMMY,
        .default_nh = settings->otherwise,
        .max_routes = (int)settings->route_count + 1,
        .dir24_8 = {.nh_sz = RTE_FIB_DIR24_8_2B, .num_tbl8 = settings->groups},
    };
    struct rte_fib *fib = rte_fib_create(fresh_name(), socket, &config);
    /* The settings are sound, and DPDK's own reason does not always outlast its tidying up. */
    int error = fib ? 0 : -ENOMEM;
    for (uint32_t i = 0; i < settings->route_count && !error; i++) {
        const struct fib_route *route = &settings->routes[i];
        rte_be32_t address;
        memcpy(&address, route->address, sizeof address);
        error = rte_fib_add(fib, rte_be_to_cpu_32(address), (uint8_t)route->length, route->way);
    }
    if (!error)
        return fib;
    rte_fib_free(fib);
    return refuse_table(-error);
}

struct rte_fib6 *fib_build_ipv6(const struct fib_settings *settings) {
    int socket = tables_socket();
    if (socket < 0)
        return NULL;
    struct rte_fib6_conf config = {
        .type = settings->groups ? RTE_FIB6_TRIE : RTE_FIB6_DUMMY,
        .default_nh = settings->otherwise,
        .max_routes = (int)settings->route_count + 1,
        .trie = {.nh_sz = RTE_FIB6_TRIE_2B, .num_tbl8 = settings->groups},
    };
    struct rte_fib6 *fib = rte_fib6_create(fresh_name(), socket, &config);
    int error = fib ? 0 : -ENOMEM;
    for (uint32_t i = 0; i < settings->route_count && !error; i++) {
        const struct fib_route *route = &settings->routes[i];
        /* An address is an array in DPDK 22.11, and a struct in 24.11. */
        error = rte_fib6_add(fib, (const void *)route->address, (uint8_t)route->length, route->way);
    }
    if (!error)
        return fib;
    rte_fib6_free(fib);
    return refuse_table(-error);
}
