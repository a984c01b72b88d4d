/* Finds what a tunnel carries. */
#pragma once

#include "../../core/packet/headers.h"

#define MAX_PORTS 6

/* Also the stage's counters. */
enum finding {
    FOUND_VXLAN,
    FOUND_GENEVE,
    FOUND_GRE,
    FOUND_GTPU,
    FOUND_NO_TUNNEL,
    FOUND_FRAGMENT,
    FOUND_UNSUPPORTED,
    FOUND_DAMAGED
};

struct wanted_tunnels {
    uint32_t gre, port_count;
    struct {
        uint32_t number, tunnel;
    } ports[MAX_PORTS];
};

struct inner_packet {
    /* From the frame's start. A snap length may have cut the frame before `end`. */
    uint32_t start, end;
    /* RTE_ETHER_TYPE_TEB, _IPV4 or _IPV6. Its fixed header lies in the first buffer. */
    uint16_t type;
};

/* `inner` holds if the finding is a tunnel's name. */
enum finding tunnels_find_inner(const struct wanted_tunnels *, const struct rte_mbuf *, struct inner_packet *inner);
