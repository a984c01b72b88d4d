#include "linearize.h"
#include <string.h>

void bounce_buffer_init(struct bounce_buffer *bounce) {
    bounce->mbuf = (struct rte_mbuf){.buf_addr = bounce->bytes, .buf_len = sizeof bounce->bytes, .nb_segs = 1};
}

void bounce_buffer_fill(struct rte_mbuf *bounce, const struct rte_mbuf *packet, uint32_t bytes) {
    bounce->data_off = LINEAR_HEADROOM;
    void *to = rte_pktmbuf_mtod(bounce, void *);
    const void *from = rte_pktmbuf_read(packet, 0, bytes, to);
    if (from != to)
        memcpy(to, from, bytes);
}

bool bounce_buffer_copy_back(const struct rte_mbuf *bounce, struct rte_mbuf *packet) {
    rte_pktmbuf_free(packet->next);
    packet->next = NULL;
    packet->nb_segs = 1;
    packet->pkt_len = 0;
    for (struct rte_mbuf *last = packet;; packet->nb_segs++) {
        rte_pktmbuf_reset_headroom(last);
        last->data_len = (uint16_t)RTE_MIN(bounce->pkt_len - packet->pkt_len, (uint32_t)last->buf_len - last->data_off);
        memcpy(rte_pktmbuf_mtod(last, void *), rte_pktmbuf_mtod_offset(bounce, void *, packet->pkt_len),
               last->data_len);
        packet->pkt_len += last->data_len;
        if (packet->pkt_len == bounce->pkt_len)
            return true;
        if (!(last = last->next = rte_pktmbuf_alloc(packet_pool)))
            return false;
    }
}
