/*
 * The first half of the stage runs the cipher, and the second finishes the packet. Two workers may be in the two halves
 * at once, so whatever changes belongs to one of them: numbering to the first, and the replay window to the second.
 */
#pragma once

#include "../../core/packet/headers.h"
#include "../../core/stage/stage.h"
#include "replay_window.h"
#include <rte_esp.h>
#include <rte_ipsec.h>

#define MAX_ASSOCIATIONS 8
#define SALT_BYTES 4
#define IV_BYTES 8
#define ICV_BYTES 16
/* The SPI, the sequence number and the IV. */
#define ESP_HEADER_BYTES (sizeof(struct rte_esp_hdr) + IV_BYTES)
/* What follows the padding. */
#define ESP_TRAILER_BYTES (sizeof(struct rte_esp_tail) + ICV_BYTES)

enum esp_drop {
    PASSED,
    MALFORMED,
    TRUNCATED,
    TOO_LONG,
    NO_BUFFERS,
    CRYPTO_FAILED,

    NOT_IP,
    UNSEGMENTED,
    SEQUENCE_EXHAUSTED,

    NOT_ESP = NOT_IP,
    FRAGMENT,
    UNKNOWN_SPI,
    NOT_AUTHENTIC,
    REPLAYED,
    TOO_OLD,
    DUMMY
};

struct esp_settings {
    /* 4 or 6 to encrypt, and 0 to decrypt. */
    uint32_t outer_version;
    uint32_t first_sequence_number, replay_window, association_count, spis[MAX_ASSOCIATIONS];
    char source[48], destination[48];
};

/* The AES key, and then the salt. */
struct key {
    uint32_t length;
    uint8_t bytes[32 + SALT_BYTES];
};

/*
 * What an SPI and its key have been used for, shared with the stage that an edit puts in this one's place. rte_ipsec
 * would keep it in an SA, but one of those carries only one IP version, and takes the sequence number for the IV.
 */
struct history {
    unsigned owners;
    struct key key;
    counter last_sent;
    uint64_t next_iv;
    struct replay_window received;
};

struct association {
    struct history *history;
    void *cipher;
    /* By whether the outer header is IPv6, and whether the inner is. */
    struct rte_ipsec_session sessions[2][2];
};

struct esp {
    struct esp_settings settings;
    struct rte_mempool *ciphers;
    struct association associations[MAX_ASSOCIATIONS];
};

/* Where the IP packet in a frame ends, by its own header. */
static inline enum esp_drop find_ip_end(const struct rte_mbuf *packet, const struct headers *found, uint32_t *end) {
    if (found->is_malformed)
        return packet_wire_length(packet) > packet->pkt_len ? TRUNCATED : MALFORMED;
    /* No real frame has so many tags that DPDK cannot hold their length. */
    if (found->network >> RTE_MBUF_L2_LEN_BITS)
        return MALFORMED;
    *end = headers_ip_end(found, packet);
    if (*end < found->transport || *end < found->network + (uint32_t)IPV4_HEADER_BYTES)
        return MALFORMED;
    return *end > packet->pkt_len ? TRUNCATED : PASSED;
}

static inline uint16_t ether_type_of(bool is_ipv6) {
    return is_ipv6 ? RTE_ETHER_TYPE_IPV6 : RTE_ETHER_TYPE_IPV4;
}

/* Fills in the operation, whose source is the packet or else `spare` with a copy of it. */
typedef enum esp_drop esp_prepare(struct esp *, struct rte_mbuf *packet, struct rte_mbuf *spare,
                                  struct rte_crypto_op *);
/* Takes a packet that has been through the cipher, and counts it for its association. */
typedef enum esp_drop esp_finish(struct esp *, struct rte_mbuf *packet, struct rte_mbuf *spare,
                                 const struct evpipe_burst *);

esp_prepare encrypt_prepare, decrypt_prepare;
esp_finish encrypt_finish, decrypt_finish;
