/*
 * The rules that a worker's recent IPv4 flows got, which spares their next packets the tries. It holds whole keys, so
 * it is never wrong, and an edit makes a new one.
 */
#pragma once

#include "trie.h"
#include <stdbool.h>
#include <string.h>

#define RECENT_BITS 13
#define RECENT_RULE_SHIFT 48

struct recent_flow {
    /* `rest` is never 0 once it is filled, and has the rule in its top bits. */
    uint64_t addresses, rest;
};

struct recent_flows {
    struct recent_flow flows[1 << RECENT_BITS];
};

static inline struct recent_flow recent_flow_of(const struct key *key) {
    uint32_t source, destination, ports;
    memcpy(&source, key->source, sizeof source);
    memcpy(&destination, key->destination, sizeof destination);
    memcpy(&ports, key->ports, sizeof ports);
    return (struct recent_flow){(uint64_t)source << 32 | destination, (uint64_t)(256 + key->kind) << 32 | ports};
}

static inline struct recent_flow *recent_place(struct recent_flows *recent, struct recent_flow flow) {
    return &recent->flows[(flow.addresses * 0x9e3779b97f4a7c15 + flow.rest * 0xc2b2ae3d27d4eb4f) >> (64 - RECENT_BITS)];
}

static inline bool recent_find(struct recent_flows *recent, const struct key *key, uint32_t *rule) {
    struct recent_flow flow = recent_flow_of(key), held = *recent_place(recent, flow);
    *rule = (uint32_t)(held.rest >> RECENT_RULE_SHIFT);
    return held.addresses == flow.addresses && held.rest == (flow.rest | (uint64_t)*rule << RECENT_RULE_SHIFT);
}

static inline void recent_keep(struct recent_flows *recent, const struct key *key, uint32_t rule) {
    struct recent_flow flow = recent_flow_of(key);
    *recent_place(recent, flow) = (struct recent_flow){flow.addresses, flow.rest | (uint64_t)rule << RECENT_RULE_SHIFT};
}
