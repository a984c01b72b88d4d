/* Builds UDP datagrams from a template for each frame size, by patching in the flow and the serial number. */
#include "../../core/packet/packet.h"
#include "headers.h"
#include "mark.h"
#include "transport.h"
#include <rte_ether.h>
#include <rte_ip.h>
#include <rte_udp.h>
#include <stdlib.h>

/* A template holds the headers and the mark. The rest of the frame is zeros. */
#define IPV4_TEMPLATE_BYTES 64
#define IPV6_TEMPLATE_BYTES 80
#define IPV4_CHECKSUM_OFFSET (RTE_ETHER_HDR_LEN + offsetof(struct rte_ipv4_hdr, hdr_checksum))

/* The start of a frame whose patched fields are all 0, with its partial checksums. */
struct template {
    uint8_t bytes[IPV6_TEMPLATE_BYTES];
    uint32_t size, ip_sum, udp_sum;
};

struct udp_flow {
    struct endpoints endpoints;
    uint64_t last_serial;
};

struct udp {
    struct transport transport;
    struct template *templates;
    uint32_t template_count, next_template;
    struct udp_flow flows[];
};

#define PUT(to, value) memcpy(to, &(typeof(value)){value}, sizeof(value))

/* Extends the packet to `size`, with zeros from offset `from`. Returns false if the pool has too few mbufs. */
static bool pad(struct rte_mbuf *packet, uint32_t from, uint32_t size) {
    uint32_t left = size;
    for (struct rte_mbuf *last = packet;; from = 0) {
        last->data_len = (uint16_t)RTE_MIN(left, (uint32_t)rte_pktmbuf_tailroom(last));
        memset(rte_pktmbuf_mtod_offset(last, void *, from), 0, last->data_len - from);
        if (!(left -= last->data_len))
            return true;
        if (!(last = last->next = rte_pktmbuf_alloc(packet_pool)))
            return false;
        packet->nb_segs++;
    }
}

/* This is inlined once for each IP version, so that every offset is a constant. */
static __rte_always_inline uint16_t write_frames(struct udp *udp, struct flows *flows, struct rte_mbuf **packets,
                                                 uint16_t count, uint64_t serial, uint64_t *previous, bool ipv6) {
    const uint32_t template_bytes = ipv6 ? IPV6_TEMPLATE_BYTES : IPV4_TEMPLATE_BYTES;
    const uint32_t udp_offset = RTE_ETHER_HDR_LEN + (ipv6 ? sizeof(struct rte_ipv6_hdr) : sizeof(struct rte_ipv4_hdr));
    const uint32_t server_offset = udp_offset - sizeof(rte_be32_t), client_offset = server_offset - (ipv6 ? 16 : 4);
    uint32_t next = udp->next_template;
    uint16_t done = 0;
    for (; done < count; done++, serial++) {
        struct rte_mbuf *packet = packets[done];
        const struct template *template = &udp->templates[next];
        if (template->size <= template_bytes)
            packet->data_len = (uint16_t)template->size;
        else if (!pad(packet, template_bytes, template->size))
            break;
        packet->pkt_len = template->size;
        next = next + 1 < udp->template_count ? next + 1 : 0;

        struct udp_flow *flow = &udp->flows[flows_pick(flows, flows->settings.flows)];
        previous[done] = flow->last_serial;
        flow->last_serial = serial;

        struct endpoints endpoints = flow->endpoints;
        rte_be64_t number = rte_cpu_to_be_64(serial);
        uint64_t address_sum = (uint64_t)endpoints.client + endpoints.server;
        uint16_t ip_checksum = checksum_of(template->ip_sum + address_sum);
        /* In UDP, a checksum of 0 means that there is none. */
        uint16_t udp_checksum =
            checksum_of(template->udp_sum + address_sum + endpoints.client_port + (uint32_t)number + (number >> 32))
                ?: UINT16_MAX;

        uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *);
        memcpy(frame, template->bytes, template_bytes);
        if (!ipv6)
            PUT(frame + IPV4_CHECKSUM_OFFSET, ip_checksum);
        PUT(frame + client_offset, endpoints.client);
        PUT(frame + server_offset, endpoints.server);
        PUT(frame + udp_offset + offsetof(struct rte_udp_hdr, src_port), endpoints.client_port);
        PUT(frame + udp_offset + offsetof(struct rte_udp_hdr, dgram_cksum), udp_checksum);
        PUT(frame + udp_offset + sizeof(struct rte_udp_hdr) + offsetof(struct mark, serial), number);
    }
    udp->next_template = next;
    return done;
}

static uint16_t write_datagrams(struct transport *transport, struct flows *flows, struct rte_mbuf **packets,
                                uint16_t count, uint64_t serial, uint64_t *previous) {
    struct udp *udp = (struct udp *)transport;
    uint64_t left = flows->settings.limit ? flows->settings.limit - (serial - 1) : UINT64_MAX;
    count = (uint16_t)RTE_MIN(left, (uint64_t)count);
    uint16_t written = flows->settings.ipv6 ? write_frames(udp, flows, packets, count, serial, previous, true)
                                            : write_frames(udp, flows, packets, count, serial, previous, false);
    transport->allocation_failed = written < count;
    transport->finished = written == left;
    return written;
}

static void make_template(struct template *template, const struct flows *flows, uint32_t size) {
    uint32_t udp_offset = headers_bytes(flows);
    struct {
        struct rte_udp_hdr header;
        struct mark mark;
    } start = {
        .header = {.dst_port = rte_cpu_to_be_16(flows->settings.port),
                   .dgram_len = rte_cpu_to_be_16((uint16_t)(size - udp_offset))},
        .mark.tag = rte_cpu_to_be_32(flows->settings.tag),
    };
    memcpy(template->bytes + udp_offset, &start, sizeof start);
    template->size = size;
    template->udp_sum =
        rte_raw_cksum(&start, sizeof start) +
        headers_write(template->bytes, flows, &(struct endpoints){0}, false, IPPROTO_UDP, size - udp_offset);
    /* An IPv4 header's checksum is the complement of the sum of its other words. */
    template->ip_sum = (uint16_t)~((struct rte_ipv4_hdr *)(template->bytes + RTE_ETHER_HDR_LEN))->hdr_checksum;
}

struct transport *udp_create(struct flows *flows, const uint16_t *sizes, uint32_t size_count) {
    uint32_t flow_count = flows->settings.flows;
    struct udp *udp = calloc(1, sizeof *udp + flow_count * sizeof *udp->flows + size_count * sizeof *udp->templates);
    if (!udp)
        return NULL;
    udp->transport.write = write_datagrams;
    udp->transport.mark_offset = headers_bytes(flows) + sizeof(struct rte_udp_hdr);
    udp->templates = (struct template *)(udp->flows + flow_count);
    udp->template_count = size_count;
    for (uint32_t i = 0; i < size_count; i++)
        make_template(&udp->templates[i], flows, sizes[i]);
    for (uint32_t flow = 0; flow < flow_count; flow++)
        udp->flows[flow].endpoints = flows_endpoints(flows, flow, 0);
    return &udp->transport;
}
