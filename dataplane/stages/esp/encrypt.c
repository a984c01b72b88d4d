#include "cipher.h"
#include "flat_packet.h"

#define MAX_PADDING 3

/* Puts our sequence number and IV in place of rte_ipsec's: in the packet, and in what the cipher is given. */
static void stamp(struct history *history, uint32_t number, uint8_t *header, struct rte_crypto_op *operation) {
    rte_be32_t sequence_number = rte_cpu_to_be_32(number);
    rte_be64_t iv = rte_cpu_to_be_64(history->next_iv++);
    atomic_store_explicit(&history->last_sent, number, memory_order_relaxed);
    memcpy(header + offsetof(struct rte_esp_hdr, seq), &sequence_number, sizeof sequence_number);
    memcpy(header + sizeof(struct rte_esp_hdr), &iv, sizeof iv);
    memcpy(operation->sym->aead.aad.data, header, sizeof(struct rte_esp_hdr));
    memcpy(rte_crypto_op_ctod_offset(operation, uint8_t *, NONCE_OFFSET + SALT_BYTES), &iv, sizeof iv);
}

enum esp_drop encrypt_prepare(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *spare,
                              struct rte_crypto_op *operation) {
    struct association *association = esp->associations;
    struct headers found = headers_of(packet);
    if (found.ether_type != RTE_ETHER_TYPE_IPV4 && found.ether_type != RTE_ETHER_TYPE_IPV6)
        return NOT_IP;
    if (packet->ol_flags & PACKET_OFFLOADED_BIT)
        return UNSEGMENTED;
    uint32_t end;
    enum esp_drop verdict = find_ip_end(packet, &found, &end);
    if (verdict != PASSED)
        return verdict;
    bool is_ipv6 = esp->settings.outer_version == 6;
    uint16_t link = found.link_end, outer = is_ipv6 ? IPV6_HEADER_BYTES : IPV4_HEADER_BYTES;
    if (end + outer + ESP_HEADER_BYTES + MAX_PADDING + ESP_TRAILER_BYTES > FLAT_MAX_BYTES)
        return TOO_LONG;
    uint64_t number = counter_read(&association->history->last_sent) + 1;
    if (number > UINT32_MAX)
        return SEQUENCE_EXHAUSTED;

    /* rte_ipsec would put one Ethernet header on all packets, so each one's own moves out of its way. */
    struct rte_mbuf *flat = packet_flatten(packet, end, spare);
    uint8_t *frame = rte_pktmbuf_mtod(flat, uint8_t *) - outer - ESP_HEADER_BYTES;
    memmove(frame, rte_pktmbuf_mtod(flat, void *), link);
    write16(frame + link - 2, ether_type_of(is_ipv6));
    rte_pktmbuf_adj(flat, link);
    flat->l2_len = 0;
    if (!rte_ipsec_pkt_crypto_prepare(&association->sessions[is_ipv6][found.version == 6], &flat, &operation, 1))
        return SEQUENCE_EXHAUSTED;
    (void)rte_pktmbuf_prepend(flat, link);
    flat->l2_len = link;
    operation->sym->aead.data.offset += link;
    stamp(association->history, (uint32_t)RTE_MAX(number, (uint64_t)esp->settings.first_sequence_number),
          frame + link + outer, operation);
    return PASSED;
}

enum esp_drop encrypt_finish(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *spare __rte_unused,
                             const struct evpipe_burst *burst) {
    if (esp->settings.outer_version == 4) {
        uint8_t *ip = rte_pktmbuf_mtod_offset(packet, uint8_t *, packet->l2_len);
        /* The low half of the sequence number tells fragments apart, should a router make any. */
        memcpy(ip + offsetof(struct rte_ipv4_hdr, packet_id), ip + IPV4_HEADER_BYTES + 6, sizeof(rte_be16_t));
        uint16_t checksum = ~rte_raw_cksum(ip, IPV4_HEADER_BYTES);
        memcpy(ip + offsetof(struct rte_ipv4_hdr, hdr_checksum), &checksum, sizeof checksum);
    }
    evpipe_count(burst, 0, 1);
    return PASSED;
}
