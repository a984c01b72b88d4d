/*
 * A hash with a secret key, for tables whose keys a remote sender chooses. A CRC would not do, because a sender can
 * compute its collisions without knowing any secret.
 */
#pragma once

#include <stdint.h>
#include <string.h>

#define KEYED_HASH_BYTES 40

extern uint64_t keyed_hash_secrets[4];

/* Generates the secrets. Call this before the first hash. Returns -1 after fail(). */
int keyed_hash_prepare(void);

static inline uint64_t fold_product(uint64_t one, uint64_t other) {
    __uint128_t product = (__uint128_t)one * other;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* Hashes the first KEYED_HASH_BYTES of the key. */
static inline uint32_t keyed_hash(const void *key) {
    const uint64_t *secrets = keyed_hash_secrets;
    uint64_t words[KEYED_HASH_BYTES / sizeof(uint64_t)];
    memcpy(words, key, sizeof words);
    return (uint32_t)fold_product(fold_product(words[0] ^ secrets[0], words[1] ^ secrets[1]) ^ words[4],
                                  fold_product(words[2] ^ secrets[2], words[3] ^ secrets[3]));
}

/* keyed_hash() with the signature of an rte_hash_function. */
uint32_t keyed_hash_for_dpdk(const void *key, uint32_t bytes, uint32_t seed);
