#include "linearize.h"
#include <string.h>

void bounce_buffer_init(struct bounce_buffer *bounce) {
    bounce->mbuf = (struct rte_mbuf){.buf_addr = bounce->bytes, .buf_len = sizeof bounce->bytes, .nb_segs = 1};
}

struct rte_mbuf *packet_linearize(struct rte_mbuf *packet, uint32_t bytes, struct rte_mbuf *bounce) {
    struct rte_mbuf *linear = packet;
    if (packet->ol_flags & PACKET_CAPTURED_BIT)
        packet_metadata(packet)->uncaptured_bytes = 0;
    if (unlikely(packet->nb_segs > 1 || packet->data_off < LINEAR_HEADROOM ||
                 packet->data_off + bytes + LINEAR_TAILROOM > packet->buf_len)) {
        linear = bounce;
        linear->data_off = LINEAR_HEADROOM;
        linear->tx_offload = packet->tx_offload;
        void *to = rte_pktmbuf_mtod(linear, void *);
        const void *from = rte_pktmbuf_read(packet, 0, bytes, to);
        if (from != to)
            memcpy(to, from, bytes);
    }
    linear->pkt_len = linear->data_len = (uint16_t)bytes;
    return linear;
}

bool packet_write_back(struct rte_mbuf *packet, const struct rte_mbuf *linear) {
    if (likely(linear == packet))
        return true;
    rte_pktmbuf_free(packet->next);
    packet->next = NULL;
    packet->nb_segs = 1;
    packet->pkt_len = 0;
    packet->tx_offload = linear->tx_offload;
    for (struct rte_mbuf *last = packet;; packet->nb_segs++) {
        rte_pktmbuf_reset_headroom(last);
        last->data_len = (uint16_t)RTE_MIN(linear->pkt_len - packet->pkt_len, (uint32_t)last->buf_len - last->data_off);
        memcpy(rte_pktmbuf_mtod(last, void *), rte_pktmbuf_mtod_offset(linear, void *, packet->pkt_len),
               last->data_len);
        packet->pkt_len += last->data_len;
        if (packet->pkt_len == linear->pkt_len)
            return true;
        if (!(last = last->next = rte_pktmbuf_alloc(packet_pool)))
            return false;
    }
}
