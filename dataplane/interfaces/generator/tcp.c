/* Both sides of whole TCP conversations. docs/generator.md draws the states. */
#include "headers.h"
#include "mark.h"
#include "transport.h"
#include <netinet/tcp.h>
#include <rte_ether.h>
#include <rte_ip.h>
#include <rte_tcp.h>
#include <stdlib.h>

/* An option for experiments (RFC 6994) carries the mark, so that segments with no data have it too. */
#define OPTION_EXPERIMENT 253
#define EXPERIMENT_ID 0xe791
#define SEGMENTS_PER_ACK 2

enum side {
    CLIENT,
    SERVER
};

/* Named for the segment that is sent next. */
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
    struct endpoints ends;
    uint32_t flow;
    uint64_t round;
    /* By side. */
    uint64_t last_serial[2];
    uint32_t next_sequence[2];
    /* How much of the speaker's message is out. */
    uint32_t offset;
    uint16_t exchanges_done;
    uint8_t state, speaker;
};

struct tcp {
    struct transport transport;
    /* By side: the request and the reply. */
    struct {
        const uint8_t *bytes;
        uint32_t length;
    } messages[2];
    uint32_t exchanges, segment_bytes;
    uint64_t begun;
    uint32_t open;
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

static void begin(struct tcp *tcp, struct flows *flows, struct conversation *talk, uint32_t flow, uint64_t round) {
    *talk = (struct conversation){.ends = flows_endpoints(flows, flow, round), .flow = flow, .round = round};
    talk->next_sequence[CLIENT] = flows_draw(flows);
    talk->next_sequence[SERVER] = flows_draw(flows);
    tcp->begun++;
}

static struct segment next_data(const struct tcp *tcp, struct conversation *talk) {
    enum side from = talk->speaker;
    uint32_t left = tcp->messages[from].length - talk->offset;
    struct segment segment = {from, RTE_TCP_ACK_FLAG, tcp->messages[from].bytes + talk->offset,
                              RTE_MIN(left, tcp->segment_bytes)};
    talk->offset += segment.bytes;
    if (segment.bytes < left) {
        talk->state = talk->offset % (SEGMENTS_PER_ACK * tcp->segment_bytes) ? DATA : DATA_ACK;
        return segment;
    }
    /* The other side's next segment acknowledges the end of a message. */
    segment.flags |= RTE_TCP_PSH_FLAG;
    talk->offset = 0;
    talk->speaker = !from;
    if (from == SERVER && ++talk->exchanges_done == tcp->exchanges)
        talk->state = CLIENT_FIN;
    return segment;
}

static struct segment next_segment(const struct tcp *tcp, struct conversation *talk) {
    static const struct segment fixed[] = {
        [SYN] = {.from = CLIENT, .flags = RTE_TCP_SYN_FLAG},
        [SYN_ACK] = {.from = SERVER, .flags = RTE_TCP_SYN_FLAG | RTE_TCP_ACK_FLAG},
        [HANDSHAKE_ACK] = {.from = CLIENT, .flags = RTE_TCP_ACK_FLAG},
        [CLIENT_FIN] = {.from = CLIENT, .flags = RTE_TCP_FIN_FLAG | RTE_TCP_ACK_FLAG},
        [SERVER_FIN] = {.from = SERVER, .flags = RTE_TCP_FIN_FLAG | RTE_TCP_ACK_FLAG},
        [LAST_ACK] = {.from = CLIENT, .flags = RTE_TCP_ACK_FLAG},
    };
    if (talk->state == DATA)
        return next_data(tcp, talk);
    if (talk->state != DATA_ACK)
        return fixed[talk->state++];
    talk->state = DATA;
    return (struct segment){.from = !talk->speaker, .flags = RTE_TCP_ACK_FLAG};
}

static void write_segment(struct rte_mbuf *packet, const struct flows *flows, const struct conversation *talk,
                          const struct segment *segment, uint64_t serial) {
    uint32_t tcp_at = headers_bytes(flows);
    uint32_t header_bytes =
        segment->flags & RTE_TCP_SYN_FLAG ? sizeof(struct header) : offsetof(struct header, mss_kind);
    rte_be16_t ports[] = {[CLIENT] = talk->ends.client_port, [SERVER] = rte_cpu_to_be_16(flows->settings.port)};
    struct header header = {
        .tcp.src_port = ports[segment->from],
        .tcp.dst_port = ports[!segment->from],
        .tcp.sent_seq = rte_cpu_to_be_32(talk->next_sequence[segment->from]),
        .tcp.recv_ack = segment->flags & RTE_TCP_ACK_FLAG ? rte_cpu_to_be_32(talk->next_sequence[!segment->from]) : 0,
        .tcp.data_off = (uint8_t)(header_bytes / 4 << 4),
        .tcp.tcp_flags = segment->flags,
        .tcp.rx_win = UINT16_MAX,
        .mark_kind = OPTION_EXPERIMENT,
        .mark_length = offsetof(struct header, mss_kind) - offsetof(struct header, mark_kind),
        .experiment = RTE_BE16(EXPERIMENT_ID),
        .mark = {rte_cpu_to_be_32(flows->settings.tag), rte_cpu_to_be_64(serial)},
        .mss_kind = TCPOPT_MAXSEG,
        .mss_length = TCPOLEN_MAXSEG,
        .mss = rte_cpu_to_be_16((uint16_t)(RTE_ETHER_HDR_LEN + RTE_ETHER_MTU - tcp_at - sizeof header.tcp)),
    };
    uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *);
    uint32_t tcp_bytes = header_bytes + segment->bytes;
    uint32_t sum = headers_write(frame, flows, &talk->ends, segment->from == SERVER, IPPROTO_TCP, tcp_bytes);
    header.tcp.cksum =
        checksum_of(sum + rte_raw_cksum(&header, header_bytes) + rte_raw_cksum(segment->data, segment->bytes));
    memcpy(frame + tcp_at, &header, sizeof header);
    if (segment->bytes)
        memcpy(frame + tcp_at + header_bytes, segment->data, segment->bytes);
    packet->pkt_len = packet->data_len = (uint16_t)(tcp_at + tcp_bytes);
}

static uint16_t write_segments(struct transport *transport, struct flows *flows, struct rte_mbuf **packets,
                               uint16_t count, uint64_t serial, uint64_t *previous) {
    struct tcp *tcp = (struct tcp *)transport;
    uint16_t done = 0;
    for (; done < count && tcp->open; done++, serial++) {
        struct conversation *talk = &tcp->conversations[flows_pick(flows, tcp->open)];
        struct segment segment = next_segment(tcp, talk);
        write_segment(packets[done], flows, talk, &segment, serial);
        talk->next_sequence[segment.from] += segment.flags & (RTE_TCP_SYN_FLAG | RTE_TCP_FIN_FLAG) ? 1 : segment.bytes;
        previous[done] = talk->last_serial[segment.from];
        talk->last_serial[segment.from] = serial;

        if (talk->state == CLOSED && tcp->begun == flows->settings.limit)
            *talk = tcp->conversations[--tcp->open];
        else if (talk->state == CLOSED)
            begin(tcp, flows, talk, talk->flow, talk->round + 1);
    }
    transport->finished = !tcp->open;
    return done;
}

struct transport *tcp_create(struct flows *flows, const uint8_t *request, uint32_t request_bytes, const uint8_t *reply,
                             uint32_t reply_bytes, uint32_t exchanges) {
    uint32_t open = (uint32_t)RTE_MIN((uint64_t)flows->settings.flows, flows->settings.limit ?: UINT64_MAX);
    struct tcp *tcp = calloc(1, sizeof *tcp + open * sizeof *tcp->conversations + request_bytes + reply_bytes);
    if (!tcp)
        return NULL;
    tcp->transport.write = write_segments;
    tcp->transport.mark_at = headers_bytes(flows) + offsetof(struct header, mark);
    uint8_t *copies = (uint8_t *)(tcp->conversations + open);
    tcp->messages[CLIENT].bytes = memcpy(copies, request, request_bytes);
    tcp->messages[CLIENT].length = request_bytes;
    tcp->messages[SERVER].bytes = memcpy(copies + request_bytes, reply, reply_bytes);
    tcp->messages[SERVER].length = reply_bytes;
    tcp->exchanges = exchanges;
    tcp->segment_bytes = RTE_ETHER_HDR_LEN + RTE_ETHER_MTU - headers_bytes(flows) - offsetof(struct header, mss_kind);
    for (; tcp->open < open; tcp->open++)
        begin(tcp, flows, &tcp->conversations[tcp->open], tcp->open, 0);
    return &tcp->transport;
}
