#include "tunnels.h"

#define UDP_BYTES 8
/* VXLAN, Geneve and GTP-U headers all have this size without options. */
#define TUNNEL_BYTES 8

#define VXLAN_HAS_VNI 0x08

#define GENEVE_VERSION 0xc000
#define GENEVE_IS_CONTROL 0x0080

#define GRE_HAS_CHECKSUM 0x8000
#define GRE_HAS_ROUTING 0x4000
#define GRE_HAS_KEY 0x2000
#define GRE_HAS_SEQUENCE 0x1000
#define GRE_HAS_ACKNOWLEDGEMENT 0x0080
#define GRE_VERSION 0x0007
#define GRE_TYPE_PPP 0x880b

#define PPP_ADDRESS_AND_CONTROL 0xff03
#define PPP_IPV4 0x21
#define PPP_IPV6 0x57

#define GTP_VERSION_AND_TYPE 0xf0
#define GTP_VERSION_1 0x30
#define GTP_HAS_EXTENSION 0x04
#define GTP_HAS_OPTIONAL_FIELDS 0x07
#define GTP_G_PDU 0xff

/* `inner` narrows as each header is read. */
struct reader {
    const uint8_t *frame;
    uint32_t readable;
    struct inner_packet inner;
};

/* Returns the next bytes, or NULL if they are not all there. */
static const uint8_t *peek(const struct reader *reader, uint32_t bytes) {
    uint32_t start = reader->inner.start;
    return start + bytes <= RTE_MIN(reader->readable, reader->inner.end) ? reader->frame + start : NULL;
}

static const uint8_t *take(struct reader *reader, uint32_t bytes) {
    const uint8_t *taken = peek(reader, bytes);
    reader->inner.start += bytes;
    return taken;
}

/* Applies a header's length field. Returns false if the length exceeds that of the enclosing header. */
static bool end_at(struct reader *reader, uint32_t end) {
    bool fits = end <= reader->inner.end;
    reader->inner.end = end;
    return fits;
}

static enum decap_result check_payload(struct reader *reader, uint16_t type, enum decap_result tunnel) {
    reader->inner.type = type;
    if (type == RTE_ETHER_TYPE_TEB)
        return peek(reader, RTE_ETHER_HDR_LEN) ? tunnel : DECAP_RESULT_DAMAGED;
    if (type != RTE_ETHER_TYPE_IPV4 && type != RTE_ETHER_TYPE_IPV6)
        return DECAP_RESULT_UNSUPPORTED;
    bool is_ipv4 = type == RTE_ETHER_TYPE_IPV4;
    const uint8_t *ip = peek(reader, is_ipv4 ? IPV4_HEADER_BYTES : IPV6_HEADER_BYTES);
    return ip && ip[0] >> 4 == (is_ipv4 ? 4 : 6) ? tunnel : DECAP_RESULT_DAMAGED;
}

static enum decap_result read_geneve(struct reader *reader, const uint8_t *header) {
    if (read16(header) & (GENEVE_VERSION | GENEVE_IS_CONTROL))
        return DECAP_RESULT_UNSUPPORTED;
    return take(reader, (header[0] & 0x3fu) * 4) ? check_payload(reader, read16(header + 2), DECAP_RESULT_GENEVE)
                                                 : DECAP_RESULT_DAMAGED;
}

static enum decap_result read_gtpu(struct reader *reader, const uint8_t *header) {
    if ((header[0] & GTP_VERSION_AND_TYPE) != GTP_VERSION_1 || header[1] != GTP_G_PDU)
        return DECAP_RESULT_UNSUPPORTED;
    if (!end_at(reader, reader->inner.start + read16(header + 2)) ||
        (header[0] & GTP_HAS_OPTIONAL_FIELDS && !take(reader, 4)))
        return DECAP_RESULT_DAMAGED;
    /* The optional fields and each extension header end with the type of the next. */
    while (header[0] & GTP_HAS_EXTENSION && reader->frame[reader->inner.start - 1]) {
        const uint8_t *words = peek(reader, 1);
        if (!words || !*words || !take(reader, *words * 4u))
            return DECAP_RESULT_DAMAGED;
    }
    const uint8_t *ip = peek(reader, 1);
    if (!ip)
        return DECAP_RESULT_DAMAGED;
    return check_payload(reader,
                         *ip >> 4 == 4   ? RTE_ETHER_TYPE_IPV4
                         : *ip >> 4 == 6 ? RTE_ETHER_TYPE_IPV6
                                         : 0,
                         DECAP_RESULT_GTPU);
}

/* PPP may leave out its address and control bytes, and a protocol number's leading zero. */
static enum decap_result read_ppp(struct reader *reader) {
    const uint8_t *first = peek(reader, 2);
    if (first && read16(first) == PPP_ADDRESS_AND_CONTROL)
        take(reader, 2);
    const uint8_t *protocol = take(reader, 1);
    if (protocol && !*protocol)
        protocol = take(reader, 1);
    if (!protocol)
        return DECAP_RESULT_DAMAGED;
    uint16_t type = *protocol == PPP_IPV4 ? RTE_ETHER_TYPE_IPV4 : *protocol == PPP_IPV6 ? RTE_ETHER_TYPE_IPV6 : 0;
    return check_payload(reader, type, DECAP_RESULT_GRE);
}

static enum decap_result read_gre(struct reader *reader) {
    const uint8_t *header = take(reader, 4);
    if (!header)
        return DECAP_RESULT_DAMAGED;
    uint16_t flags = read16(header), type = read16(header + 2);
    /* Version 1 is PPTP's, where a packet with no sequence number only acknowledges. */
    bool is_pptp = (flags & GRE_VERSION) == 1 && type == GRE_TYPE_PPP && flags & GRE_HAS_SEQUENCE;
    if (flags & GRE_HAS_ROUTING || (flags & GRE_VERSION && !is_pptp))
        return DECAP_RESULT_UNSUPPORTED;
    unsigned fields = GRE_HAS_CHECKSUM | GRE_HAS_KEY | GRE_HAS_SEQUENCE | (is_pptp ? GRE_HAS_ACKNOWLEDGEMENT : 0);
    if (!take(reader, 4 * __builtin_popcount(flags & fields)))
        return DECAP_RESULT_DAMAGED;
    return is_pptp ? read_ppp(reader) : check_payload(reader, type, DECAP_RESULT_GRE);
}

static enum decap_result read_udp_tunnel(struct reader *reader, enum decap_result tunnel) {
    uint32_t start = reader->inner.start;
    const uint8_t *udp = take(reader, UDP_BYTES), *header;
    if (!udp || !end_at(reader, start + read16(udp + 4)) || !(header = take(reader, TUNNEL_BYTES)))
        return DECAP_RESULT_DAMAGED;
    if (tunnel == DECAP_RESULT_VXLAN)
        return header[0] & VXLAN_HAS_VNI ? check_payload(reader, RTE_ETHER_TYPE_TEB, DECAP_RESULT_VXLAN)
                                         : DECAP_RESULT_DAMAGED;
    return tunnel == DECAP_RESULT_GENEVE ? read_geneve(reader, header) : read_gtpu(reader, header);
}

static enum decap_result identify(const struct decap_settings *settings, const struct rte_mbuf *packet,
                                  const struct headers *outer) {
    if (outer->is_fragment)
        return DECAP_RESULT_FRAGMENT;
    if (outer->protocol == IPPROTO_GRE && outer->transport && settings->strips_gre)
        return DECAP_RESULT_GRE;
    if (outer->protocol != IPPROTO_UDP || !headers_have_ports(outer, packet))
        return DECAP_RESULT_OTHER;
    uint16_t port = read16(rte_pktmbuf_mtod_offset(packet, const uint8_t *, outer->transport + 2));
    for (uint32_t i = 0; i < settings->port_count; i++)
        if (settings->ports[i].number == port)
            return settings->ports[i].tunnel;
    return DECAP_RESULT_OTHER;
}

enum decap_result tunnels_find_inner(const struct decap_settings *settings, const struct rte_mbuf *packet,
                                     struct inner_packet *inner) {
    struct headers outer = headers_of(packet);
    enum decap_result found = identify(settings, packet, &outer);
    if (found >= DECAP_RESULT_OTHER)
        return found;

    struct reader reader = {.frame = rte_pktmbuf_mtod(packet, const uint8_t *), .readable = packet->data_len};
    reader.inner.start = outer.transport;
    reader.inner.end = headers_ip_end(&outer, packet);
    if (reader.inner.end > packet->pkt_len && reader.inner.end > packet_wire_length(packet))
        return DECAP_RESULT_DAMAGED;
    found = found == DECAP_RESULT_GRE ? read_gre(&reader) : read_udp_tunnel(&reader, found);
    *inner = reader.inner;
    return found;
}
