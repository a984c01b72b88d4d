#include "../plain_ipv4.h"
#include "batch.h"
#include "linearize.h"

static inline uint32_t outer_header_bytes(const struct esp *esp) {
    return esp->settings.outer_version == 6 ? IPV6_HEADER_BYTES : IPV4_HEADER_BYTES;
}

static __rte_always_inline uint8_t check(const struct esp *esp, const struct rte_mbuf *packet, struct headers found,
                                         struct esp_metadata *metadata) {
    if (unlikely(found.ether_type != RTE_ETHER_TYPE_IPV4 && found.ether_type != RTE_ETHER_TYPE_IPV6))
        return ENCRYPT_DROP_NOT_IP;
    if (unlikely(packet->ol_flags & PACKET_GSO_BIT))
        return ENCRYPT_DROP_UNSEGMENTED;
    uint32_t end;
    uint8_t verdict = find_ip_end(packet, &found, &end);
    if (unlikely(verdict != ESP_DROP_NONE))
        return verdict;
    if (unlikely(end + outer_header_bytes(esp) + ESP_HEADER_BYTES + LINEAR_TAILROOM > LINEAR_MAX_BYTES))
        return ESP_DROP_TOO_LONG;
    metadata->network = found.network;
    metadata->end = (uint16_t)end;
    return ESP_DROP_NONE;
}

/* Packets are checked before they are numbered, so that a dropped one leaves no gap for the peer to count as loss. */
void encrypt_number(const struct esp *esp, const struct evpipe_burst *burst) {
    struct sa_state *sa_state = esp->associations->sa_state;
    uint32_t last_sent = (uint32_t)counter_read(&sa_state->last_sent);
    uint64_t iv = sa_state->next_iv;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct rte_mbuf *packet = burst->packets[i];
        struct esp_metadata *metadata = esp_metadata(packet);
        uint8_t verdict = likely(is_plain_ipv4(packet)) ? check(esp, packet, plain_ipv4_headers(packet), metadata)
                                                        : check(esp, packet, headers_of(packet), metadata);
        if (unlikely(verdict != ESP_DROP_NONE || last_sent == UINT32_MAX)) {
            burst->verdicts[i] = verdict ? verdict : ENCRYPT_DROP_SEQUENCE_EXHAUSTED;
            continue;
        }
        metadata->sequence_number = last_sent = RTE_MAX(last_sent + 1, esp->settings.first_sequence_number);
        metadata->iv = iv++;
    }
    sa_state->next_iv = iv;
    atomic_store_explicit(&sa_state->last_sent, last_sent, memory_order_relaxed);
}

/* The IP id is the low 16 bits of the sequence number, in case a router fragments the packet. */
static inline void write_ipv4(const struct esp *esp, uint8_t *ip, uint8_t traffic_class, uint16_t payload_bytes,
                              uint16_t id) {
    uint16_t length = IPV4_HEADER_BYTES + payload_bytes;
    uint32_t sum = esp->outer_header_sum + traffic_class + length + id;
    sum = (sum & 0xffff) + (sum >> 16);
    memcpy(ip, esp->outer_header, IPV4_HEADER_BYTES);
    ip[offsetof(struct rte_ipv4_hdr, type_of_service)] = traffic_class;
    write16(ip + offsetof(struct rte_ipv4_hdr, total_length), length);
    write16(ip + offsetof(struct rte_ipv4_hdr, packet_id), id);
    write16(ip + offsetof(struct rte_ipv4_hdr, hdr_checksum), (uint16_t)~(sum + (sum >> 16)));
}

static inline void write_ipv6(const struct esp *esp, uint8_t *ip, uint8_t traffic_class, uint16_t payload_bytes) {
    memcpy(ip, esp->outer_header, IPV6_HEADER_BYTES);
    write16(ip, 6 << 12 | traffic_class << 4);
    write16(ip + offsetof(struct rte_ipv6_hdr, payload_len), payload_bytes);
}

static inline void write_esp_header(uint8_t *header, uint32_t spi, const struct esp_metadata *metadata) {
    struct rte_esp_hdr fields = {.spi = rte_cpu_to_be_32(spi), .seq = rte_cpu_to_be_32(metadata->sequence_number)};
    rte_be64_t iv = rte_cpu_to_be_64(metadata->iv);
    memcpy(header, &fields, sizeof fields);
    memcpy(header + sizeof fields, &iv, sizeof iv);
}

/* Writes the padding and the two fields after it, and returns the end of the room for the ICV. */
static inline uint8_t *write_trailer(uint8_t *inner, uint32_t bytes) {
    uint8_t *end = inner + bytes, padding = -(bytes + sizeof(struct rte_esp_tail)) % ESP_ALIGNMENT;
    memcpy(end, (const uint8_t[ESP_ALIGNMENT]){1, 2, 3}, ESP_ALIGNMENT);
    end[padding] = padding;
    end[padding + 1] = inner[0] >> 4 == 6 ? IPPROTO_IPV6 : IPPROTO_IPIP;
    return end + padding + ESP_TRAILER_BYTES;
}

/* The frame keeps its Ethernet header and tags. */
static inline uint8_t encapsulate(const struct esp *esp, struct rte_mbuf *packet, struct rte_mbuf *bounce,
                                  struct cipher_job *job) {
    struct esp_metadata metadata = *esp_metadata(packet);
    struct rte_mbuf *linear = packet_linearize(packet, metadata.end, bounce);
    uint8_t *frame = rte_pktmbuf_mtod(linear, uint8_t *), *inner = frame + metadata.network;
    uint8_t *header = inner - ESP_HEADER_BYTES, *outer = header - outer_header_bytes(esp);
    uint8_t traffic_class = traffic_class_of(inner), *end = write_trailer(inner, metadata.end - metadata.network);
    bool is_ipv6 = esp->settings.outer_version == 6;
    move_link_header(frame, metadata.network, outer, is_ipv6);
    if (is_ipv6)
        write_ipv6(esp, outer, traffic_class, (uint16_t)(end - header));
    else
        write_ipv4(esp, outer, traffic_class, (uint16_t)(end - header), (uint16_t)metadata.sequence_number);
    write_esp_header(header, esp->settings.spis[0], &metadata);

    uint8_t *start = outer - metadata.network;
    linear->data_off -= (uint16_t)(frame - start);
    linear->pkt_len = linear->data_len = (uint16_t)(end - start);
    job->cipher = esp->associations->cipher;
    job->linear = linear;
    job->header = (uint16_t)(header - start);
    return ESP_DROP_NONE;
}

static inline uint8_t finish(struct rte_mbuf *packet, const struct cipher_job *job) {
    return packet_write_back(packet, job->linear) ? ESP_DROP_NONE : ESP_DROP_NO_BUFFERS;
}

void encrypt_run(const struct esp *esp, const struct evpipe_burst *burst) {
    batch_run(esp, burst, encapsulate, finish);
}
