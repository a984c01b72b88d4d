/* Finds the inner packet of a tunnel. */
#pragma once

#include "../../core/packet/headers.h"
#include "abi.h"

struct inner_packet {
    /* These are offsets from the frame's start. A snap length may have truncated the frame before `end`. */
    uint32_t start, end;
    /* RTE_ETHER_TYPE_TEB, _IPV4 or _IPV6. The inner packet's fixed header is in the first mbuf. */
    uint16_t type;
};

/* `inner` is valid only if the result names a tunnel. */
enum decap_result tunnels_find_inner(const struct decap_settings *, const struct rte_mbuf *,
                                     struct inner_packet *inner);
