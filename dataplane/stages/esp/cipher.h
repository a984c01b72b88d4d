/* AES-GCM on DPDK's OpenSSL crypto device, which all esp stages share. Each worker has a queue pair. */
#pragma once

#include "association.h"

/* The offset of the nonce in an operation. The nonce is the salt, and then the IV. */
#define NONCE_OFFSET (sizeof(struct rte_crypto_op) + sizeof(struct rte_crypto_sym_op))

/* Starts the crypto device if necessary, and returns a pool for `count` sessions, or NULL after fail(). */
struct rte_mempool *cipher_pool_create(uint32_t workers, uint32_t count);

struct rte_crypto_sym_xform cipher_transform(const struct esp_key *, bool encrypts);
/* Returns a crypto session, or NULL after fail(). */
void *cipher_create(struct rte_mempool *, struct rte_crypto_sym_xform *);
void cipher_destroy(void *cipher);

/* Prepares each packet, and runs the cipher on those that pass. */
void cipher_run(struct esp *, const struct evpipe_burst *, esp_prepare *);
/* Returns the worker's bounce buffer, which holds one packet at a time. */
struct rte_mbuf *cipher_bounce_buffer(uint32_t worker);
