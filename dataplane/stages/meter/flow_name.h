/* Names a flow exactly. Flows part as in flow.c, so that all of a name's packets come to one shard. */
#pragma once

#include "../../core/api/evpipe.h"
#include "../../core/packet/headers.h"

struct endpoint {
    uint8_t address[16];
    uint16_t port;
};

struct flow_name {
    struct endpoint one, other;
    uint16_t version, protocol;
} __rte_aligned(8);

static inline void flow_name_of(const struct rte_mbuf *packet, enum evpipe_flow_key key, struct flow_name *name) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    struct headers headers = headers_of(packet);
    const uint8_t *ip = frame + headers.network;
    struct endpoint source = {0}, destination = {0};
    if (likely(headers.version == 4)) {
        memcpy(source.address, ip + 12, 4);
        memcpy(destination.address, ip + 16, 4);
    } else if (headers.version == 6) {
        memcpy(source.address, ip + 8, 16);
        memcpy(destination.address, ip + 24, 16);
    } else if (headers.link_end) {
        memcpy(source.address, frame + RTE_ETHER_ADDR_LEN, RTE_ETHER_ADDR_LEN);
        memcpy(destination.address, frame, RTE_ETHER_ADDR_LEN);
    }
    *name = (struct flow_name){.version = headers.version};
    if (key == EVPIPE_FLOW_KEY_SOURCE || key == EVPIPE_FLOW_KEY_DESTINATION) {
        name->one = key == EVPIPE_FLOW_KEY_SOURCE ? source : destination;
        return;
    }
    if (key == EVPIPE_FLOW_KEY_FIVE_TUPLE && !headers.is_fragment && headers.transport) {
        name->protocol = headers.protocol;
        if (headers_have_ports(&headers, packet)) {
            source.port = read16(frame + headers.transport);
            destination.port = read16(frame + headers.transport + 2);
        }
    }
    bool source_first = memcmp(&source, &destination, sizeof source) < 0;
    name->one = source_first ? source : destination;
    name->other = source_first ? destination : source;
}
