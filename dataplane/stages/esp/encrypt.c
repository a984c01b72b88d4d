#include "cipher.h"
#include "linearize.h"

#define MAX_PADDING 3

/* Replaces rte_ipsec's sequence number and IV with ours, both in the packet and in the crypto operation. */
static void set_sequence_and_iv(struct sa_state *sa_state, uint32_t number, uint8_t *header,
                                struct rte_crypto_op *operation) {
    rte_be32_t sequence_number = rte_cpu_to_be_32(number);
    rte_be64_t iv = rte_cpu_to_be_64(sa_state->next_iv++);
    atomic_store_explicit(&sa_state->last_sent, number, memory_order_relaxed);
    memcpy(header + offsetof(struct rte_esp_hdr, seq), &sequence_number, sizeof sequence_number);
    memcpy(header + sizeof(struct rte_esp_hdr), &iv, sizeof iv);
    memcpy(operation->sym->aead.aad.data, header, sizeof(struct rte_esp_hdr));
    memcpy(rte_crypto_op_ctod_offset(operation, uint8_t *, NONCE_OFFSET + SALT_BYTES), &iv, sizeof iv);
}

uint8_t encrypt_prepare(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *bounce,
                        struct rte_crypto_op *operation) {
    struct association *association = esp->associations;
    struct headers found = headers_of(packet);
    if (found.ether_type != RTE_ETHER_TYPE_IPV4 && found.ether_type != RTE_ETHER_TYPE_IPV6)
        return ENCRYPT_DROP_NOT_IP;
    if (packet->ol_flags & PACKET_GSO_BIT)
        return ENCRYPT_DROP_UNSEGMENTED;
    uint32_t end;
    uint8_t verdict = find_ip_end(packet, &found, &end);
    if (verdict != ESP_DROP_NONE)
        return verdict;
    bool is_ipv6 = esp->settings.outer_version == 6;
    uint16_t link = found.link_end, outer = is_ipv6 ? IPV6_HEADER_BYTES : IPV4_HEADER_BYTES;
    if (end + outer + ESP_HEADER_BYTES + MAX_PADDING + ESP_TRAILER_BYTES > LINEAR_MAX_BYTES)
        return ESP_DROP_TOO_LONG;
    uint64_t number = counter_read(&association->sa_state->last_sent) + 1;
    if (number > UINT32_MAX)
        return ENCRYPT_DROP_SEQUENCE_EXHAUSTED;

    /* rte_ipsec would give all packets one Ethernet header, so the packet's own header is moved out of the way. */
    struct rte_mbuf *linear = packet_linearize(packet, end, bounce);
    uint8_t *frame = rte_pktmbuf_mtod(linear, uint8_t *) - outer - ESP_HEADER_BYTES;
    memmove(frame, rte_pktmbuf_mtod(linear, void *), link);
    write16(frame + link - 2, ether_type_of(is_ipv6));
    rte_pktmbuf_adj(linear, link);
    linear->l2_len = 0;
    if (!rte_ipsec_pkt_crypto_prepare(&association->sessions[is_ipv6][found.version == 6], &linear, &operation, 1))
        return ENCRYPT_DROP_SEQUENCE_EXHAUSTED;
    (void)rte_pktmbuf_prepend(linear, link);
    linear->l2_len = link;
    operation->sym->aead.data.offset += link;
    set_sequence_and_iv(association->sa_state, (uint32_t)RTE_MAX(number, (uint64_t)esp->settings.first_sequence_number),
                        frame + link + outer, operation);
    return ESP_DROP_NONE;
}

uint8_t encrypt_finish(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *bounce __rte_unused,
                       const struct evpipe_burst *burst) {
    if (esp->settings.outer_version == 4) {
        uint8_t *ip = rte_pktmbuf_mtod_offset(packet, uint8_t *, packet->l2_len);
        /* The IP id is the low 16 bits of the sequence number, in case a router fragments the packet. */
        memcpy(ip + offsetof(struct rte_ipv4_hdr, packet_id), ip + IPV4_HEADER_BYTES + 6, sizeof(rte_be16_t));
        uint16_t checksum = ~rte_raw_cksum(ip, IPV4_HEADER_BYTES);
        memcpy(ip + offsetof(struct rte_ipv4_hdr, hdr_checksum), &checksum, sizeof checksum);
    }
    evpipe_count(burst, 0, 1);
    return ESP_DROP_NONE;
}
