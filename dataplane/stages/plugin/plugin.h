/* What stages in C and in TypeScript share. */
#pragma once

#include "../../../include/evpipe_stage.h"
#include "../../native/headers.h"
#include "../../native/stage.h"

/* The first of a plug-in's counters, as OWN_DROPS in declaration.ts. Its drop reasons follow, and then its counters. */
enum plugin_drop {
    DROP_HUNG,
    DROP_EXCEPTION,
    DROP_BAD_VERDICT,
    DROP_FIRST_DECLARED
};

static inline struct evpipe_headers plugin_headers(const struct rte_mbuf *packet) {
    struct headers found = headers_of(packet);
    if (!found.version || found.is_malformed)
        return (struct evpipe_headers){0};
    return (struct evpipe_headers){found.version, found.protocol, found.is_fragment, found.network, found.transport};
}
