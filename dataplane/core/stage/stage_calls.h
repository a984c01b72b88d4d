/* What evpipe_stage.h cannot do by itself, since it knows nothing of DPDK. */
#pragma once

#include "../packet/headers.h"
#include "stage.h"

extern const struct evpipe_calls stage_calls;

static inline struct evpipe_headers stage_headers(const struct rte_mbuf *packet) {
    struct headers found = headers_of(packet);
    if (!found.version || found.is_malformed)
        return (struct evpipe_headers){0};
    return (struct evpipe_headers){found.version, found.protocol, found.is_fragment, found.network, found.transport};
}
