#include "../../core/packet/packet_edit.h"
#include "batch.h"
#include "linearize.h"

#define ECN_CONGESTION 3

static inline bool find_association(const struct esp *esp, uint32_t spi, uint8_t *index) {
    for (*index = 0; *index < esp->settings.association_count; ++*index)
        if (esp->settings.spis[*index] == spi)
            return true;
    return false;
}

static inline uint8_t prepare(const struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *bounce,
                              struct cipher_job *job) {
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
    if (found.transport - found.network > MAX_IP_HEADER_BYTES ||
        end < found.transport + ESP_HEADER_BYTES + ESP_TRAILER_BYTES)
        return ESP_DROP_MALFORMED;

    struct rte_mbuf *linear = packet_linearize(packet, end, bounce);
    const uint8_t *header = rte_pktmbuf_mtod_offset(linear, const uint8_t *, found.transport);
    uint8_t association;
    if (!find_association(esp, read32(header), &association))
        return DECRYPT_DROP_UNKNOWN_SPI;
    if ((end - found.transport) % ESP_ALIGNMENT)
        return ESP_DROP_MALFORMED;
    esp_metadata(packet)->association = association;
    esp_metadata(packet)->sequence_number = read32(header + offsetof(struct rte_esp_hdr, seq));
    job->cipher = esp->associations[association].cipher;
    job->linear = linear;
    job->network = found.network;
    job->header = found.transport;
    return ESP_DROP_NONE;
}

/* The padding's bytes must count up from 1 (RFC 4303, section 2.4). */
static inline bool is_padding(const uint8_t *bytes, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (bytes[i] != i + 1)
            return false;
    return true;
}

/* Only a packet whose sender uses ECN may be marked. */
static void mark_congestion(uint8_t *ip, bool is_ipv6) {
    uint16_t first_word = read16(ip);
    if (!(traffic_class_of(ip) & ECN_CONGESTION))
        return;
    write16(ip, first_word | ECN_CONGESTION << (is_ipv6 ? 4 : 0));
    if (!is_ipv6)
        ipv4_update_checksum(ip, first_word);
}

/* Removes the outer IP header and ESP. The frame keeps its Ethernet header and tags. */
static inline uint8_t decapsulate(const struct cipher_job *job) {
    struct rte_mbuf *linear = job->linear;
    uint8_t *frame = rte_pktmbuf_mtod(linear, uint8_t *), *inner = frame + job->header + ESP_HEADER_BYTES;
    const uint8_t *trailer = frame + linear->data_len - ESP_TRAILER_BYTES;
    uint8_t padding = trailer[0], protocol = trailer[1];
    if (protocol == IPPROTO_NONE)
        return DECRYPT_DROP_DUMMY;
    bool is_ipv6 = protocol == IPPROTO_IPV6;
    if ((!is_ipv6 && protocol != IPPROTO_IPIP) || padding > trailer - inner || !is_padding(trailer - padding, padding))
        return ESP_DROP_MALFORMED;
    bool is_congested = (traffic_class_of(frame + job->network) & ECN_CONGESTION) == ECN_CONGESTION;
    move_link_header(frame, job->network, inner, is_ipv6);
    linear->data_off += (uint16_t)(inner - job->network - frame);
    linear->pkt_len = linear->data_len = (uint16_t)(job->network + (trailer - padding - inner));

    struct headers found = headers_of(linear);
    uint32_t end;
    if (find_ip_end(linear, &found, &end) != ESP_DROP_NONE)
        return ESP_DROP_MALFORMED;
    /* A peer may add TFC padding to hide a packet's length. */
    linear->pkt_len = linear->data_len = (uint16_t)end;
    if (unlikely(is_congested))
        mark_congestion(inner, is_ipv6);
    return ESP_DROP_NONE;
}

/* Every authentic packet goes on to the replay check, because its number is used up whatever the packet holds. */
static inline uint8_t finish(struct rte_mbuf *packet, const struct cipher_job *job) {
    uint8_t verdict = decapsulate(job);
    if (verdict == ESP_DROP_NONE && !packet_write_back(packet, job->linear))
        verdict = ESP_DROP_NO_BUFFERS;
    esp_metadata(packet)->verdict = verdict;
    return ESP_DROP_NONE;
}

void decrypt_run(const struct esp *esp, const struct evpipe_burst *burst) {
    batch_run(esp, burst, prepare, finish);
}

void decrypt_check_replays(const struct esp *esp, const struct evpipe_burst *burst) {
    uint32_t width = esp->settings.replay_window;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct esp_metadata metadata = *esp_metadata(burst->packets[i]);
        struct replay_window *window = &esp->associations[metadata.association].sa_state->received;
        enum replay_result result = replay_window_record(window, metadata.sequence_number, width);
        if (width && result != REPLAY_NEW)
            burst->verdicts[i] = result == REPLAY_TOO_OLD ? DECRYPT_DROP_TOO_OLD : DECRYPT_DROP_REPLAYED;
        else if (metadata.verdict != ESP_DROP_NONE)
            burst->verdicts[i] = metadata.verdict;
        else
            evpipe_count(burst, metadata.association, 1);
    }
}
