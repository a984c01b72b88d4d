#include "../../core/packet/packet_edit.h"
#include "esp.h"
#include "flat_packet.h"

static struct association *find_association(struct esp *esp, const uint8_t *header) {
    for (uint32_t i = 0, spi = read32(header); i < esp->settings.association_count; i++)
        if (esp->settings.spis[i] == spi)
            return &esp->associations[i];
    return NULL;
}

enum esp_drop decrypt_prepare(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *spare,
                              struct rte_crypto_op *operation) {
    struct headers found = headers_of(packet);
    if (found.network != found.link_end || (!found.is_malformed && found.protocol != IPPROTO_ESP))
        return NOT_ESP;
    uint32_t end;
    enum esp_drop verdict = find_ip_end(packet, &found, &end);
    if (verdict != PASSED)
        return verdict;
    if (found.is_fragment)
        return FRAGMENT;
    if (end > FLAT_MAX_BYTES)
        return TOO_LONG;
    /* rte_ipsec takes the IP headers' length in a narrow field, and does not see to it that there is a trailer. */
    if ((found.transport - found.network) >> RTE_MBUF_L3_LEN_BITS ||
        end < found.transport + ESP_HEADER_BYTES + ESP_TRAILER_BYTES)
        return MALFORMED;

    struct rte_mbuf *flat = packet_flatten(packet, end, spare);
    struct association *association = find_association(esp, rte_pktmbuf_mtod_offset(flat, uint8_t *, found.transport));
    if (!association)
        return UNKNOWN_SPI;
    flat->l2_len = found.network;
    flat->l3_len = found.transport - found.network;
    /* The inner version is not known yet, and makes no difference to this half. */
    return rte_ipsec_pkt_crypto_prepare(association->sessions[found.version == 6], &flat, &operation, 1) ? PASSED
                                                                                                         : MALFORMED;
}

/* Leaves the frame's Ethernet header and tags, and the inner packet. */
static enum esp_drop unwrap(struct association *association, struct rte_mbuf *flat) {
    uint16_t link = flat->l2_len;
    uint8_t *frame = rte_pktmbuf_mtod(flat, uint8_t *), *inner = frame + link + flat->l3_len + ESP_HEADER_BYTES;
    uint8_t protocol = frame[flat->data_len - ICV_BYTES - 1];
    if (protocol == IPPROTO_NONE)
        return DUMMY;
    bool is_ipv6 = protocol == IPPROTO_IPV6;
    uint16_t first_word = read16(inner);
    if (!rte_ipsec_pkt_process(&association->sessions[frame[link] >> 4 == 6][is_ipv6], &flat, 1))
        return MALFORMED;
    memmove(rte_pktmbuf_prepend(flat, link), frame, link);
    write16(inner - 2, ether_type_of(is_ipv6));

    struct headers found = headers_of(flat);
    uint32_t end;
    if (find_ip_end(flat, &found, &end) != PASSED)
        return MALFORMED;
    /* A peer may add bytes to hide a packet's length. */
    flat->pkt_len = flat->data_len = (uint16_t)end;
    /* rte_ipsec hands a congestion mark on to the inner header, and leaves its checksum to us. */
    if (!is_ipv6)
        ipv4_update_checksum(inner, first_word);
    return PASSED;
}

enum esp_drop decrypt_finish(struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *spare,
                             const struct evpipe_burst *burst) {
    struct rte_mbuf *flat = packet_flatten(packet, packet->pkt_len, spare);
    const uint8_t *header = rte_pktmbuf_mtod_offset(flat, const uint8_t *, flat->l2_len + flat->l3_len);
    struct association *association = find_association(esp, header);
    uint32_t number = read32(header + offsetof(struct rte_esp_hdr, seq)), width = esp->settings.replay_window;
    enum arrival arrival = replay_window_record(&association->history->received, number, width);
    if (width && arrival != ARRIVAL_NEW)
        return arrival == ARRIVAL_LATE ? TOO_OLD : REPLAYED;

    enum esp_drop verdict = unwrap(association, flat);
    if (verdict != PASSED)
        return verdict;
    if (!packet_unflatten(packet, flat))
        return NO_BUFFERS;
    evpipe_count(burst, (uint32_t)(association - esp->associations), 1);
    return PASSED;
}
