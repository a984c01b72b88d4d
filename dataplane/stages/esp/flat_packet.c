#include "flat_packet.h"
#include <string.h>

void spare_buffer_init(struct spare_buffer *spare) {
    spare->mbuf = (struct rte_mbuf){.buf_addr = spare->bytes, .buf_len = sizeof spare->bytes, .nb_segs = 1};
}

struct rte_mbuf *packet_flatten(struct rte_mbuf *packet, uint32_t bytes, struct rte_mbuf *spare) {
    struct rte_mbuf *flat = packet;
    if (packet->ol_flags & PACKET_CAPTURED_BIT)
        packet_origin(packet)->uncaptured_bytes = 0;
    if (unlikely(packet->nb_segs > 1 || packet->data_off < FLAT_HEADROOM ||
                 packet->data_off + bytes + FLAT_TAILROOM > packet->buf_len)) {
        flat = spare;
        flat->data_off = FLAT_HEADROOM;
        flat->tx_offload = packet->tx_offload;
        void *to = rte_pktmbuf_mtod(flat, void *);
        const void *from = rte_pktmbuf_read(packet, 0, bytes, to);
        if (from != to)
            memcpy(to, from, bytes);
    }
    flat->pkt_len = flat->data_len = (uint16_t)bytes;
    return flat;
}

bool packet_unflatten(struct rte_mbuf *packet, const struct rte_mbuf *flat) {
    if (likely(flat == packet))
        return true;
    rte_pktmbuf_free(packet->next);
    packet->next = NULL;
    packet->nb_segs = 1;
    packet->pkt_len = 0;
    packet->tx_offload = flat->tx_offload;
    for (struct rte_mbuf *last = packet;; packet->nb_segs++) {
        rte_pktmbuf_reset_headroom(last);
        last->data_len = (uint16_t)RTE_MIN(flat->pkt_len - packet->pkt_len, (uint32_t)last->buf_len - last->data_off);
        memcpy(rte_pktmbuf_mtod(last, void *), rte_pktmbuf_mtod_offset(flat, void *, packet->pkt_len), last->data_len);
        packet->pkt_len += last->data_len;
        if (packet->pkt_len == flat->pkt_len)
            return true;
        if (!(last = last->next = rte_pktmbuf_alloc(packet_pool)))
            return false;
    }
}
