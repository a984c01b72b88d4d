/*
 * Tells cheaply that a key can match no entry of a trie, which spares the lookup. It is a Bloom filter over as much of
 * the two addresses as all entries spell out. Since each trie holds like entries, few keys pass more than one or two.
 */
#pragma once

#include "trie.h"
#include <rte_byteorder.h>
#include <stdbool.h>
#include <string.h>

#define SIEVE_HASH_BITS 16

struct sieve {
    /* For an address's first eight bytes, in network order. */
    uint64_t source_mask, destination_mask;
    uint64_t bits[(1 << SIEVE_HASH_BITS) / 64];
};

static inline uint64_t sieve_hash(const struct sieve *sieve, const uint8_t *source, const uint8_t *destination) {
    uint64_t from, to;
    memcpy(&from, source, sizeof from);
    memcpy(&to, destination, sizeof to);
    uint64_t mixed = (from & sieve->source_mask) * 0x9e3779b97f4a7c15;
    return (mixed + (to & sieve->destination_mask) * 0xc2b2ae3d27d4eb4f) >> (64 - SIEVE_HASH_BITS);
}

static inline bool sieve_passes(const struct sieve *sieve, const struct key *key) {
    uint64_t bit = sieve_hash(sieve, key->source, key->destination);
    return sieve->bits[bit / 64] >> bit % 64 & 1;
}

static inline uint64_t sieve_mask(unsigned length) {
    return rte_cpu_to_be_64(length < 64 ? ~(UINT64_MAX >> length) : UINT64_MAX);
}

static inline void sieve_fill(struct sieve *sieve, const struct entry *entries, uint32_t count) {
    *sieve = (struct sieve){.source_mask = UINT64_MAX, .destination_mask = UINT64_MAX};
    for (uint32_t i = 0; i < count; i++) {
        sieve->source_mask &= sieve_mask(entries[i].source_length);
        sieve->destination_mask &= sieve_mask(entries[i].destination_length);
    }
    for (uint32_t i = 0; i < count; i++) {
        uint64_t bit = sieve_hash(sieve, entries[i].source, entries[i].destination);
        sieve->bits[bit / 64] |= (uint64_t)1 << bit % 64;
    }
}
