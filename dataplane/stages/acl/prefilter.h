/*
 * A Bloom filter that shows cheaply when a key cannot match any entry of a trie, which saves the lookup. It hashes the
 * address bits that all of the trie's prefixes cover. Each trie holds similar entries, so few keys pass more than one
 * or two prefilters.
 */
#pragma once

#include "trie.h"
#include <rte_byteorder.h>
#include <stdbool.h>
#include <string.h>

#define PREFILTER_HASH_BITS 16

struct prefilter {
    /* The masks apply to an address's first eight bytes, in network order. */
    uint64_t source_mask, destination_mask;
    uint64_t bits[(1 << PREFILTER_HASH_BITS) / 64];
};

static inline uint64_t prefilter_hash(const struct prefilter *prefilter, const uint8_t *source,
                                      const uint8_t *destination) {
    uint64_t from, to;
    memcpy(&from, source, sizeof from);
    memcpy(&to, destination, sizeof to);
    uint64_t mixed = (from & prefilter->source_mask) * 0x9e3779b97f4a7c15;
    return (mixed + (to & prefilter->destination_mask) * 0xc2b2ae3d27d4eb4f) >> (64 - PREFILTER_HASH_BITS);
}

static inline bool prefilter_passes(const struct prefilter *prefilter, const struct acl_key *key) {
    uint64_t bit = prefilter_hash(prefilter, key->source, key->destination);
    return prefilter->bits[bit / 64] >> bit % 64 & 1;
}

static inline uint64_t prefilter_mask(unsigned length) {
    return rte_cpu_to_be_64(length < 64 ? ~(UINT64_MAX >> length) : UINT64_MAX);
}

static inline void prefilter_build(struct prefilter *prefilter, const struct acl_entry *entries, uint32_t count) {
    *prefilter = (struct prefilter){.source_mask = UINT64_MAX, .destination_mask = UINT64_MAX};
    for (uint32_t i = 0; i < count; i++) {
        prefilter->source_mask &= prefilter_mask(entries[i].source_length);
        prefilter->destination_mask &= prefilter_mask(entries[i].destination_length);
    }
    for (uint32_t i = 0; i < count; i++) {
        uint64_t bit = prefilter_hash(prefilter, entries[i].source, entries[i].destination);
        prefilter->bits[bit / 64] |= (uint64_t)1 << bit % 64;
    }
}
