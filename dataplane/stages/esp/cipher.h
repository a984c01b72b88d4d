/*
 * AES-GCM for ESP (RFC 4106), on a DPDK crypto device that all esp stages share. The device's driver is ipsec-mb where
 * that is installed, and otherwise OpenSSL. Both do their work on the calling worker.
 */
#pragma once

#include "abi.h"
#include <rte_esp.h>
#include <rte_mbuf.h>

#define IV_BYTES 8
#define ICV_BYTES 16
/* The SPI, the sequence number and the IV. */
#define ESP_HEADER_BYTES (sizeof(struct rte_esp_hdr) + IV_BYTES)
/* What follows the padding. */
#define ESP_TRAILER_BYTES (sizeof(struct rte_esp_tail) + ICV_BYTES)
/* The length of the encrypted part is a multiple of this. */
#define ESP_ALIGNMENT 4

/* One key, for one direction. Any number of workers may use it at once. */
struct cipher;

/* A packet to encrypt or decrypt in place. */
struct cipher_job {
    const struct cipher *cipher;
    /* A single mbuf, which ends with the ICV. */
    struct rte_mbuf *linear;
    /* The offsets of the outer IP header and of the ESP header. */
    uint16_t network, header;
    /* The packet's position in its burst. */
    uint16_t index;
    /* cipher_run() sets this. */
    uint8_t verdict;
};

/* Starts the crypto device if necessary, and returns a pool for `count` ciphers, or NULL after fail(). */
struct rte_mempool *cipher_pool_create(uint32_t workers, uint32_t count);
/* The device must have started. */
enum esp_driver cipher_driver(void);

/* Returns NULL after fail(). */
struct cipher *cipher_create(struct rte_mempool *, const struct esp_key *, bool encrypts);
void cipher_destroy(struct cipher *);

/* Runs up to STAGE_BURST jobs. */
void cipher_run(uint32_t worker, struct cipher_job *, uint32_t count);
/* Returns the worker's bounce buffer, which holds one packet at a time. */
struct rte_mbuf *cipher_bounce_buffer(uint32_t worker);
