/*
 * The state of an esp stage, which works in three steps. `process` numbers the packets to encrypt, `spread` does all
 * the work on a packet's bytes, and `complete` checks decrypted packets for replays. Workers may run the steps at the
 * same time, so each mutable field belongs to one of them: `process` owns the sequence numbers and IVs, and `complete`
 * owns the replay window. `spread` runs on many workers at once, and changes nothing here.
 */
#pragma once

#include "../../core/packet/headers.h"
#include "../../core/stage/stage.h"
#include "cipher.h"
#include "replay_window.h"

/* No real frame has more VLAN tags or IPv6 extension headers than these lengths allow. */
#define MAX_LINK_BYTES 127
#define MAX_IP_HEADER_BYTES 511

/* The usage of one SPI and key. After an edit, the new stage shares this state with the stage that it replaces. */
struct sa_state {
    unsigned refcount;
    struct esp_key key;
    counter last_sent;
    uint64_t next_iv;
    struct replay_window received;
};

struct association {
    struct sa_state *sa_state;
    struct cipher *cipher;
};

struct esp {
    struct esp_settings settings;
    struct rte_mempool *sessions;
    /* In a stage that encrypts, the fields of the outer IP header that all packets share. The others are 0. */
    uint8_t outer_header[IPV6_HEADER_BYTES];
    uint16_t outer_header_sum;
    struct association associations[MAX_ASSOCIATIONS];
};

/* What one step tells the next about a packet. */
struct __attribute__((may_alias)) esp_metadata {
    uint32_t sequence_number;
    union {
        /* For a packet to encrypt, the offsets of its IP header and of the IP packet's end. */
        struct {
            uint16_t network, end;
        };
        /* For an authentic packet, its association's index, and the verdict that applies unless it is a replay. */
        struct {
            uint8_t association, verdict;
        };
    };
    uint64_t iv;
};

static inline struct esp_metadata *esp_metadata(struct rte_mbuf *packet) {
    RTE_BUILD_BUG_ON(sizeof(struct esp_metadata) > sizeof packet_metadata(packet)->between_steps);
    return (struct esp_metadata *)packet_metadata(packet)->between_steps;
}

/* Finds the end of a frame's IP packet from its length field, and returns a verdict. */
static inline uint8_t find_ip_end(const struct rte_mbuf *packet, const struct headers *found, uint32_t *end) {
    if (unlikely(found->is_malformed))
        return packet_wire_length(packet) > packet->pkt_len ? ESP_DROP_TRUNCATED : ESP_DROP_MALFORMED;
    if (unlikely(found->network > MAX_LINK_BYTES))
        return ESP_DROP_MALFORMED;
    *end = headers_ip_end(found, packet);
    if (unlikely(*end < found->transport || *end < found->network + (uint32_t)IPV4_HEADER_BYTES))
        return ESP_DROP_MALFORMED;
    return *end > packet->pkt_len ? ESP_DROP_TRUNCATED : ESP_DROP_NONE;
}

/* Returns the DSCP and ECN bits of an IPv4 or IPv6 header. */
static inline uint8_t traffic_class_of(const uint8_t *ip) {
    return ip[0] >> 4 == 6 ? (uint8_t)(read16(ip) >> 4) : ip[1];
}

/* Moves an Ethernet header of `bytes`, with its tags, so that it leads the IP header at `ip`. */
static inline void move_link_header(const uint8_t *frame, uint32_t bytes, uint8_t *ip, bool is_ipv6) {
    /* A constant length saves a call. */
    if (likely(bytes == RTE_ETHER_HDR_LEN))
        memcpy(ip - bytes, frame, 2 * RTE_ETHER_ADDR_LEN);
    else
        memmove(ip - bytes, frame, bytes);
    write16(ip - 2, is_ipv6 ? RTE_ETHER_TYPE_IPV6 : RTE_ETHER_TYPE_IPV4);
}

typedef void esp_step(const struct esp *, const struct evpipe_burst *);
esp_step encrypt_number, encrypt_run, decrypt_run, decrypt_check_replays;
