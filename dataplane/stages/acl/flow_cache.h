/*
 * Each worker caches the rule that its recent IPv4 flows matched, so that their next packets skip the tries. An entry
 * holds the whole key, so a hit is always right. An edit of the stage starts with an empty cache.
 */
#pragma once

#include "trie.h"
#include <stdbool.h>
#include <string.h>

#define FLOW_CACHE_SET_BITS 12
#define FLOW_CACHE_RULE_SHIFT 48

struct flow_cache_entry {
    /* `rest` holds the rule number, the protocol class and the ports. It is never 0 in an entry that is in use. */
    uint64_t addresses, rest;
};

/* A set holds the two newest flows with its hash, so that two flows which collide do not keep evicting each other. */
struct flow_cache {
    struct flow_cache_entry sets[1 << FLOW_CACHE_SET_BITS][2];
};

static inline struct flow_cache_entry flow_cache_entry_of(const struct acl_key *key) {
    uint32_t source, destination, ports;
    memcpy(&source, key->source, sizeof source);
    memcpy(&destination, key->destination, sizeof destination);
    memcpy(&ports, key->ports, sizeof ports);
    return (struct flow_cache_entry){(uint64_t)source << 32 | destination,
                                     (uint64_t)(256 + key->protocol_class) << 32 | ports};
}

static inline struct flow_cache_entry *flow_cache_set(struct flow_cache *cache, struct flow_cache_entry flow) {
    return cache
        ->sets[(flow.addresses * 0x9e3779b97f4a7c15 + flow.rest * 0xc2b2ae3d27d4eb4f) >> (64 - FLOW_CACHE_SET_BITS)];
}

/* Returns 0 if the entry holds this flow. */
static inline uint64_t flow_cache_difference(struct flow_cache_entry cached, struct flow_cache_entry flow) {
    return (cached.addresses ^ flow.addresses) | (cached.rest ^ flow.rest) << (64 - FLOW_CACHE_RULE_SHIFT);
}

static inline bool flow_cache_lookup(struct flow_cache *cache, const struct acl_key *key, uint32_t *rule) {
    struct flow_cache_entry flow = flow_cache_entry_of(key), *set = flow_cache_set(cache, flow);
    /* The entry is chosen by an index, because a branch here would often be mispredicted. */
    struct flow_cache_entry cached = set[flow_cache_difference(set[0], flow) != 0];
    *rule = (uint32_t)(cached.rest >> FLOW_CACHE_RULE_SHIFT);
    return flow_cache_difference(cached, flow) == 0;
}

static inline void flow_cache_insert(struct flow_cache *cache, const struct acl_key *key, uint32_t rule) {
    struct flow_cache_entry flow = flow_cache_entry_of(key), *set = flow_cache_set(cache, flow);
    /* A burst may bring several packets of a new flow. */
    if (flow_cache_difference(set[0], flow) == 0)
        return;
    set[1] = set[0];
    set[0] = (struct flow_cache_entry){flow.addresses, flow.rest | (uint64_t)rule << FLOW_CACHE_RULE_SHIFT};
}
