#include "wire_frames.h"
#include "gso.h"

static __rte_noinline int linearize_or_segment(void *queue, const struct rte_mbuf *packet, frame_sender *sender) {
    uint8_t frame[UINT16_MAX];
    if (!(packet->ol_flags & PACKET_GSO_BIT))
        return packet->pkt_len > sizeof frame
                   ? EVPIPE_EGRESS_DROP_TOO_LONG
                   : sender(queue, rte_pktmbuf_read(packet, 0, packet->pkt_len, frame), packet->pkt_len);

    struct gso_layout layout;
    if (!gso_parse_tunnel(packet, &layout) && !gso_parse_plain(packet, &layout))
        return EVPIPE_EGRESS_DROP_TOO_LONG;
    int result = FRAME_SENT;
    for (uint32_t index = 0, length; result == FRAME_SENT && (length = gso_segment(packet, &layout, index, frame));
         index++)
        result = sender(queue, frame, length);
    return result;
}

int send_as_wire_frames(void *queue, const struct rte_mbuf *packet, frame_sender *sender) {
    if (unlikely(packet->nb_segs > 1 || packet->ol_flags & PACKET_GSO_BIT))
        return linearize_or_segment(queue, packet, sender);
    return sender(queue, rte_pktmbuf_mtod(packet, const uint8_t *), packet->data_len);
}
