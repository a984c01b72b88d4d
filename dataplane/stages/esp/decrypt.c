#include "../../core/packet/packet_edit.h"
#include "association.h"
#include "linearize.h"

static struct association *find_association(struct esp *esp, const uint8_t *header) {
    for (uint32_t i = 0, spi = read32(header); i < esp->settings.association_count; i++)
        if (esp->settings.spis[i] == spi)
            return &esp->associations[i];
    return NULL;
}

uint8_t decrypt_prepare(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *bounce,
                        struct rte_crypto_op *operation) {
    struct headers found = headers_of(packet);
    if (found.network != found.link_end || (!found.is_malformed && found.protocol != IPPROTO_ESP))
        return DECRYPT_DROP_NOT_ESP;
    uint32_t end;
    uint8_t verdict = find_ip_end(packet, &found, &end);
    if (verdict != ESP_DROP_NONE)
        return verdict;
    if (found.is_fragment)
        return DECRYPT_DROP_FRAGMENT;
    if (end > LINEAR_MAX_BYTES)
        return ESP_DROP_TOO_LONG;
    /* rte_ipsec takes the IP headers' length in a narrow field, and does not check that there is a trailer. */
    if ((found.transport - found.network) >> RTE_MBUF_L3_LEN_BITS ||
        end < found.transport + ESP_HEADER_BYTES + ESP_TRAILER_BYTES)
        return ESP_DROP_MALFORMED;

    struct rte_mbuf *linear = packet_linearize(packet, end, bounce);
    struct association *association =
        find_association(esp, rte_pktmbuf_mtod_offset(linear, uint8_t *, found.transport));
    if (!association)
        return DECRYPT_DROP_UNKNOWN_SPI;
    linear->l2_len = found.network;
    linear->l3_len = found.transport - found.network;
    /* The inner version is not known yet, and makes no difference before decryption. */
    return rte_ipsec_pkt_crypto_prepare(association->sessions[found.version == 6], &linear, &operation, 1)
               ? ESP_DROP_NONE
               : ESP_DROP_MALFORMED;
}

/* Removes the outer IP header and ESP. The frame keeps its Ethernet header and tags. */
static uint8_t decapsulate(struct association *association, struct rte_mbuf *linear) {
    uint16_t link = linear->l2_len;
    uint8_t *frame = rte_pktmbuf_mtod(linear, uint8_t *), *inner = frame + link + linear->l3_len + ESP_HEADER_BYTES;
    uint8_t protocol = frame[linear->data_len - ICV_BYTES - 1];
    if (protocol == IPPROTO_NONE)
        return DECRYPT_DROP_DUMMY;
    bool is_ipv6 = protocol == IPPROTO_IPV6;
    uint16_t first_word = read16(inner);
    if (!rte_ipsec_pkt_process(&association->sessions[frame[link] >> 4 == 6][is_ipv6], &linear, 1))
        return ESP_DROP_MALFORMED;
    memmove(rte_pktmbuf_prepend(linear, link), frame, link);
    write16(inner - 2, ether_type_of(is_ipv6));

    struct headers found = headers_of(linear);
    uint32_t end;
    if (find_ip_end(linear, &found, &end) != ESP_DROP_NONE)
        return ESP_DROP_MALFORMED;
    /* A peer may add TFC padding to hide a packet's length. */
    linear->pkt_len = linear->data_len = (uint16_t)end;
    /* rte_ipsec copies an ECN mark to the inner header, but does not update that header's checksum. */
    if (!is_ipv6)
        ipv4_update_checksum(inner, first_word);
    return ESP_DROP_NONE;
}

uint8_t decrypt_finish(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *bounce,
                       const struct evpipe_burst *burst) {
    struct rte_mbuf *linear = packet_linearize(packet, packet->pkt_len, bounce);
    const uint8_t *header = rte_pktmbuf_mtod_offset(linear, const uint8_t *, linear->l2_len + linear->l3_len);
    struct association *association = find_association(esp, header);
    uint32_t number = read32(header + offsetof(struct rte_esp_hdr, seq)), width = esp->settings.replay_window;
    enum replay_result replay_result = replay_window_record(&association->sa_state->received, number, width);
    if (width && replay_result != REPLAY_NEW)
        return replay_result == REPLAY_TOO_OLD ? DECRYPT_DROP_TOO_OLD : DECRYPT_DROP_REPLAYED;

    uint8_t verdict = decapsulate(association, linear);
    if (verdict != ESP_DROP_NONE)
        return verdict;
    if (!packet_write_back(packet, linear))
        return ESP_DROP_NO_BUFFERS;
    evpipe_count(burst, (uint32_t)(association - esp->associations), 1);
    return ESP_DROP_NONE;
}
