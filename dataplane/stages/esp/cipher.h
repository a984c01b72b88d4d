/* AES-GCM on DPDK's OpenSSL crypto device, which all esp stages share. Each worker has a queue pair. */
#pragma once

#include "esp.h"

/* Where an operation holds its nonce: the salt, and then the IV. */
#define NONCE_OFFSET (sizeof(struct rte_crypto_op) + sizeof(struct rte_crypto_sym_op))

/* Starts the device unless it runs, and gives a pool for `count` ciphers, or NULL after fail(). */
struct rte_mempool *cipher_pool_create(uint32_t workers, uint32_t count);

struct rte_crypto_sym_xform cipher_transform(const struct key *, bool encrypts);
/* NULL after fail(). */
void *cipher_create(struct rte_mempool *, struct rte_crypto_sym_xform *);
void cipher_destroy(void *cipher);

/* Prepares each packet, and runs the cipher on those that pass. */
void cipher_run(struct esp *, const struct evpipe_burst *, esp_prepare *);
/* For the packet that the worker has in hand. */
struct rte_mbuf *cipher_spare_buffer(uint32_t worker);
