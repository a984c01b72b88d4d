/*
 * The state of an esp stage. The stage's `process` function runs the cipher, and its `complete` function finishes the
 * packet. Two workers may run the two at once, so each mutable field belongs to one of them: `process` owns the
 * sequence numbers and IVs, and `complete` owns the replay window.
 */
#pragma once

#include "../../core/packet/headers.h"
#include "../../core/stage/stage.h"
#include "abi.h"
#include "replay_window.h"
#include <rte_esp.h>
#include <rte_ipsec.h>

#define IV_BYTES 8
#define ICV_BYTES 16
/* The SPI, the sequence number and the IV. */
#define ESP_HEADER_BYTES (sizeof(struct rte_esp_hdr) + IV_BYTES)
/* What follows the padding. */
#define ESP_TRAILER_BYTES (sizeof(struct rte_esp_tail) + ICV_BYTES)

/*
 * The usage of one SPI and key. After an edit, the new stage shares this state with the stage that it replaces. It is
 * not kept in an rte_ipsec SA, because an SA carries only one IP version and uses the sequence number as the IV.
 */
struct sa_state {
    unsigned refcount;
    struct esp_key key;
    counter last_sent;
    uint64_t next_iv;
    struct replay_window received;
};

struct association {
    struct sa_state *sa_state;
    void *cipher;
    /* The first index is 1 if the outer header is IPv6, and the second is 1 if the inner header is. */
    struct rte_ipsec_session sessions[2][2];
};

struct esp {
    struct esp_settings settings;
    struct rte_mempool *ciphers;
    struct association associations[MAX_ASSOCIATIONS];
};

/* Finds the end of a frame's IP packet from its length field, and returns a verdict. */
static inline uint8_t find_ip_end(const struct rte_mbuf *packet, const struct headers *found, uint32_t *end) {
    if (found->is_malformed)
        return packet_wire_length(packet) > packet->pkt_len ? ESP_DROP_TRUNCATED : ESP_DROP_MALFORMED;
    /* No real frame has so many tags that DPDK cannot hold their length. */
    if (found->network >> RTE_MBUF_L2_LEN_BITS)
        return ESP_DROP_MALFORMED;
    *end = headers_ip_end(found, packet);
    if (*end < found->transport || *end < found->network + (uint32_t)IPV4_HEADER_BYTES)
        return ESP_DROP_MALFORMED;
    return *end > packet->pkt_len ? ESP_DROP_TRUNCATED : ESP_DROP_NONE;
}

static inline uint16_t ether_type_of(bool is_ipv6) {
    return is_ipv6 ? RTE_ETHER_TYPE_IPV6 : RTE_ETHER_TYPE_IPV4;
}

/* Fills in the operation, and returns a verdict. The operation's source is the packet, or a copy of it in `bounce`. */
typedef uint8_t esp_prepare(struct esp *, struct rte_mbuf *packet, struct rte_mbuf *bounce, struct rte_crypto_op *);
/* Finishes a packet that has been through the cipher, counts it for its association, and returns a verdict. */
typedef uint8_t esp_finish(struct esp *, struct rte_mbuf *packet, struct rte_mbuf *bounce, const struct evpipe_burst *);

esp_prepare encrypt_prepare, decrypt_prepare;
esp_finish encrypt_finish, decrypt_finish;
