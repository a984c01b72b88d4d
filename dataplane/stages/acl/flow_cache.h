/*
 * Each worker caches the rule that its recent IPv4 flows matched, so that their next packets skip the tries. An entry
 * holds the whole key, so a hit is always right. An edit of the stage starts with an empty cache.
 */
#pragma once

#include "trie.h"
#include <stdbool.h>
#include <string.h>

#define FLOW_CACHE_BITS 13
#define FLOW_CACHE_RULE_SHIFT 48

struct flow_cache_entry {
    /* `rest` holds the rule number, the protocol class and the ports. It is never 0 in an entry that is in use. */
    uint64_t addresses, rest;
};

struct flow_cache {
    struct flow_cache_entry flows[1 << FLOW_CACHE_BITS];
};

static inline struct flow_cache_entry flow_cache_entry_of(const struct acl_key *key) {
    uint32_t source, destination, ports;
    memcpy(&source, key->source, sizeof source);
    memcpy(&destination, key->destination, sizeof destination);
    memcpy(&ports, key->ports, sizeof ports);
    return (struct flow_cache_entry){(uint64_t)source << 32 | destination,
                                     (uint64_t)(256 + key->protocol_class) << 32 | ports};
}

static inline struct flow_cache_entry *flow_cache_slot(struct flow_cache *cache, struct flow_cache_entry flow) {
    return &cache->flows[(flow.addresses * 0x9e3779b97f4a7c15 + flow.rest * 0xc2b2ae3d27d4eb4f) >>
                         (64 - FLOW_CACHE_BITS)];
}

static inline bool flow_cache_lookup(struct flow_cache *cache, const struct acl_key *key, uint32_t *rule) {
    struct flow_cache_entry flow = flow_cache_entry_of(key), cached = *flow_cache_slot(cache, flow);
    *rule = (uint32_t)(cached.rest >> FLOW_CACHE_RULE_SHIFT);
    return cached.addresses == flow.addresses && cached.rest == (flow.rest | (uint64_t)*rule << FLOW_CACHE_RULE_SHIFT);
}

static inline void flow_cache_insert(struct flow_cache *cache, const struct acl_key *key, uint32_t rule) {
    struct flow_cache_entry flow = flow_cache_entry_of(key);
    *flow_cache_slot(cache, flow) =
        (struct flow_cache_entry){flow.addresses, flow.rest | (uint64_t)rule << FLOW_CACHE_RULE_SHIFT};
}
