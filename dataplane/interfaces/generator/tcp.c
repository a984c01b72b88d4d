/* Builds both directions of complete TCP conversations. docs/generator.md has the state diagram. */
#include "headers.h"
#include "mark.h"
#include "transport.h"
#include <netinet/tcp.h>
#include <rte_ether.h>
#include <rte_ip.h>
#include <rte_tcp.h>
#include <stdlib.h>

/* An experimental TCP option (RFC 6994) carries the mark, so that segments without data have it too. */
#define OPTION_EXPERIMENT 253
#define EXPERIMENT_ID 0xe791
#define SEGMENTS_PER_ACK 2

enum side {
    CLIENT,
    SERVER
};

/* Each state is named for the segment that is sent next. */
enum state {
    SYN,
    SYN_ACK,
    HANDSHAKE_ACK,
    DATA,
    DATA_ACK,
    CLIENT_FIN,
    SERVER_FIN,
    LAST_ACK,
    CLOSED
};

struct conversation {
    struct endpoints endpoints;
    uint32_t flow;
    uint64_t round;
    /* These two are indexed by enum side. */
    uint64_t last_serial[2];
    uint32_t next_sequence[2];
    /* How many bytes of the sender's current message have been sent. */
    uint32_t offset;
    uint16_t exchanges_done;
    uint8_t state, sender;
};

struct tcp {
    struct transport transport;
    /* The client's request and the server's reply, indexed by enum side. */
    struct {
        const uint8_t *bytes;
        uint32_t length;
    } messages[2];
    uint32_t exchanges, segment_bytes;
    uint64_t started;
    uint32_t open_count;
    struct conversation conversations[];
};

struct segment {
    enum side from;
    uint8_t flags;
    const uint8_t *data;
    uint32_t bytes;
};

struct header {
    struct rte_tcp_hdr tcp;
    uint8_t mark_kind, mark_length;
    rte_be16_t experiment;
    struct mark mark;
    /* Only a SYN has these. */
    uint8_t mss_kind, mss_length;
    rte_be16_t mss;
};

static void start_conversation(struct tcp *tcp, struct flows *flows, struct conversation *conversation, uint32_t flow,
                               uint64_t round) {
    *conversation =
        (struct conversation){.endpoints = flows_endpoints(flows, flow, round), .flow = flow, .round = round};
    conversation->next_sequence[CLIENT] = flows_random(flows);
    conversation->next_sequence[SERVER] = flows_random(flows);
    tcp->started++;
}

static struct segment next_data(const struct tcp *tcp, struct conversation *conversation) {
    enum side from = conversation->sender;
    uint32_t left = tcp->messages[from].length - conversation->offset;
    struct segment segment = {from, RTE_TCP_ACK_FLAG, tcp->messages[from].bytes + conversation->offset,
                              RTE_MIN(left, tcp->segment_bytes)};
    conversation->offset += segment.bytes;
    if (segment.bytes < left) {
        conversation->state = conversation->offset % (SEGMENTS_PER_ACK * tcp->segment_bytes) ? DATA : DATA_ACK;
        return segment;
    }
    /* The other side's next segment acknowledges the end of a message. */
    segment.flags |= RTE_TCP_PSH_FLAG;
    conversation->offset = 0;
    conversation->sender = !from;
    if (from == SERVER && ++conversation->exchanges_done == tcp->exchanges)
        conversation->state = CLIENT_FIN;
    return segment;
}

static struct segment next_segment(const struct tcp *tcp, struct conversation *conversation) {
    static const struct segment fixed[] = {
        [SYN] = {.from = CLIENT, .flags = RTE_TCP_SYN_FLAG},
        [SYN_ACK] = {.from = SERVER, .flags = RTE_TCP_SYN_FLAG | RTE_TCP_ACK_FLAG},
        [HANDSHAKE_ACK] = {.from = CLIENT, .flags = RTE_TCP_ACK_FLAG},
        [CLIENT_FIN] = {.from = CLIENT, .flags = RTE_TCP_FIN_FLAG | RTE_TCP_ACK_FLAG},
        [SERVER_FIN] = {.from = SERVER, .flags = RTE_TCP_FIN_FLAG | RTE_TCP_ACK_FLAG},
        [LAST_ACK] = {.from = CLIENT, .flags = RTE_TCP_ACK_FLAG},
    };
    if (conversation->state == DATA)
        return next_data(tcp, conversation);
    if (conversation->state != DATA_ACK)
        return fixed[conversation->state++];
    conversation->state = DATA;
    return (struct segment){.from = !conversation->sender, .flags = RTE_TCP_ACK_FLAG};
}

static void write_segment(struct rte_mbuf *packet, const struct flows *flows, const struct conversation *conversation,
                          const struct segment *segment, uint64_t serial) {
    uint32_t tcp_offset = headers_bytes(flows);
    uint32_t header_bytes =
        segment->flags & RTE_TCP_SYN_FLAG ? sizeof(struct header) : offsetof(struct header, mss_kind);
    rte_be16_t ports[] = {
        [CLIENT] = conversation->endpoints.client_port, [SERVER] = rte_cpu_to_be_16(flows->settings.port)};
    struct header header = {
        .tcp.src_port = ports[segment->from],
        .tcp.dst_port = ports[!segment->from],
        .tcp.sent_seq = rte_cpu_to_be_32(conversation->next_sequence[segment->from]),
        .tcp.recv_ack =
            segment->flags & RTE_TCP_ACK_FLAG ? rte_cpu_to_be_32(conversation->next_sequence[!segment->from]) : 0,
        .tcp.data_off = (uint8_t)(header_bytes / 4 << 4),
        .tcp.tcp_flags = segment->flags,
        .tcp.rx_win = UINT16_MAX,
        .mark_kind = OPTION_EXPERIMENT,
        .mark_length = offsetof(struct header, mss_kind) - offsetof(struct header, mark_kind),
        .experiment = RTE_BE16(EXPERIMENT_ID),
        .mark = {rte_cpu_to_be_32(flows->settings.tag), rte_cpu_to_be_64(serial)},
        .mss_kind = TCPOPT_MAXSEG,
        .mss_length = TCPOLEN_MAXSEG,
        .mss = rte_cpu_to_be_16((uint16_t)(RTE_ETHER_HDR_LEN + RTE_ETHER_MTU - tcp_offset - sizeof header.tcp)),
    };
    uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *);
    uint32_t tcp_bytes = header_bytes + segment->bytes;
    uint32_t sum =
        headers_write(frame, flows, &conversation->endpoints, segment->from == SERVER, IPPROTO_TCP, tcp_bytes);
    header.tcp.cksum =
        checksum_of(sum + rte_raw_cksum(&header, header_bytes) + rte_raw_cksum(segment->data, segment->bytes));
    memcpy(frame + tcp_offset, &header, sizeof header);
    if (segment->bytes)
        memcpy(frame + tcp_offset + header_bytes, segment->data, segment->bytes);
    packet->pkt_len = packet->data_len = (uint16_t)(tcp_offset + tcp_bytes);
}

static uint16_t write_segments(struct transport *transport, struct flows *flows, struct rte_mbuf **packets,
                               uint16_t count, uint64_t serial, uint64_t *previous) {
    struct tcp *tcp = (struct tcp *)transport;
    uint16_t done = 0;
    for (; done < count && tcp->open_count; done++, serial++) {
        struct conversation *conversation = &tcp->conversations[flows_pick(flows, tcp->open_count)];
        struct segment segment = next_segment(tcp, conversation);
        write_segment(packets[done], flows, conversation, &segment, serial);
        conversation->next_sequence[segment.from] +=
            segment.flags & (RTE_TCP_SYN_FLAG | RTE_TCP_FIN_FLAG) ? 1 : segment.bytes;
        previous[done] = conversation->last_serial[segment.from];
        conversation->last_serial[segment.from] = serial;

        if (conversation->state == CLOSED && tcp->started == flows->settings.limit)
            *conversation = tcp->conversations[--tcp->open_count];
        else if (conversation->state == CLOSED)
            start_conversation(tcp, flows, conversation, conversation->flow, conversation->round + 1);
    }
    transport->finished = !tcp->open_count;
    return done;
}

struct transport *tcp_create(struct flows *flows, const uint8_t *request, uint32_t request_bytes, const uint8_t *reply,
                             uint32_t reply_bytes, uint32_t exchanges) {
    uint32_t open_count = (uint32_t)RTE_MIN((uint64_t)flows->settings.flows, flows->settings.limit ?: UINT64_MAX);
    struct tcp *tcp = calloc(1, sizeof *tcp + open_count * sizeof *tcp->conversations + request_bytes + reply_bytes);
    if (!tcp)
        return NULL;
    tcp->transport.write = write_segments;
    tcp->transport.mark_offset = headers_bytes(flows) + offsetof(struct header, mark);
    uint8_t *copies = (uint8_t *)(tcp->conversations + open_count);
    tcp->messages[CLIENT].bytes = memcpy(copies, request, request_bytes);
    tcp->messages[CLIENT].length = request_bytes;
    tcp->messages[SERVER].bytes = memcpy(copies + request_bytes, reply, reply_bytes);
    tcp->messages[SERVER].length = reply_bytes;
    tcp->exchanges = exchanges;
    tcp->segment_bytes = RTE_ETHER_HDR_LEN + RTE_ETHER_MTU - headers_bytes(flows) - offsetof(struct header, mss_kind);
    for (; tcp->open_count < open_count; tcp->open_count++)
        start_conversation(tcp, flows, &tcp->conversations[tcp->open_count], tcp->open_count, 0);
    return &tcp->transport;
}
