/* Implements the calls that evpipe_stage.h cannot inline, because that header does not include DPDK. */
#pragma once

#include "../packet/headers.h"
#include "plugin_api.h"

extern const struct evpipe_calls stage_calls;

static inline struct evpipe_headers stage_headers(const struct rte_mbuf *packet) {
    struct headers found = headers_of(packet);
    if (!found.version || found.is_malformed)
        return (struct evpipe_headers){0};
    return (struct evpipe_headers){found.version, found.protocol, found.is_fragment, found.network, found.transport};
}
