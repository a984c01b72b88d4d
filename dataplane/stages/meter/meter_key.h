/* The exact key of a metered flow. It uses the same fields as flow.c, so all packets of a key reach one shard. */
#pragma once

#include "../../core/api/evpipe.h"
#include "../../core/packet/headers.h"

struct endpoint {
    uint8_t address[16];
    uint16_t port;
};

struct meter_key {
    struct endpoint one, other;
    uint16_t version, protocol;
} __rte_aligned(8);

static inline void meter_key_of(struct rte_mbuf *packet, enum evpipe_flow_key fields, struct meter_key *key) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    struct headers headers = packet_headers(packet);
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
    *key = (struct meter_key){.version = headers.version};
    if (fields == EVPIPE_FLOW_KEY_SOURCE || fields == EVPIPE_FLOW_KEY_DESTINATION) {
        key->one = fields == EVPIPE_FLOW_KEY_SOURCE ? source : destination;
        return;
    }
    if (fields == EVPIPE_FLOW_KEY_FIVE_TUPLE && !headers.is_fragment && headers.transport) {
        key->protocol = headers.protocol;
        if (headers_have_ports(&headers, packet)) {
            source.port = read16(frame + headers.transport);
            destination.port = read16(frame + headers.transport + 2);
        }
    }
    bool source_first = memcmp(&source, &destination, sizeof source) < 0;
    key->one = source_first ? source : destination;
    key->other = source_first ? destination : source;
}
