/* Copies frames between mbufs and the UMEM, which is the memory that is shared with the kernel. */
#include "../../core/interface/checksum.h"
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/wire_frames.h"
#include "af_xdp.h"
#include <errno.h>
#include <rte_ether.h>
#include <sys/socket.h>

/* How many kicks may make no progress before the rest of the Tx ring is left for later. */
#define TX_RETRIES 8

uint16_t af_xdp_receive(struct evpipe_interface *interface, uint16_t index, struct rte_mbuf **packets, uint16_t max) {
    struct af_xdp *self = (struct af_xdp *)interface;
    struct af_xdp_queue *queue = &self->queues[index];
    uint32_t first = 0, first_fill = 0, count = 0, available = xsk_ring_cons__peek(&queue->rx, max, &first);
    if (available == 0)
        return 0;
    for (; count < available; count++) {
        const struct xdp_desc *frame = xsk_ring_cons__rx_desc(&queue->rx, first + count);
        if (self->is_veth)
            checksum_complete_if_partial(queue->umem_area + frame->addr, frame->len);
        if (!(packets[count] = bytes_to_mbuf(queue->umem_area + frame->addr, frame->len)))
            break;
    }
    xsk_ring_cons__cancel(&queue->rx, available - count);

    /* The fill ring has twice as many slots as frames, so this succeeds however late the kernel frees slots. */
    xsk_ring_prod__reserve(&queue->fill, count, &first_fill);
    for (uint32_t done = 0; done < count; done++) {
        uint64_t address = xsk_ring_cons__rx_desc(&queue->rx, first + done)->addr;
        *xsk_ring_prod__fill_addr(&queue->fill, first_fill + done) = RTE_ALIGN_FLOOR(address, AF_XDP_FRAME_BYTES);
    }
    xsk_ring_cons__release(&queue->rx, count);
    xsk_ring_prod__submit(&queue->fill, count);
    return count;
}

static void reclaim_tx_frames(struct af_xdp *self) {
    struct xsk_ring_cons *completion = &self->queues[0].completion;
    uint32_t first = 0, count = xsk_ring_cons__peek(completion, AF_XDP_TX_FRAMES - self->free_tx_count, &first);
    for (uint32_t done = 0; done < count; done++)
        self->free_tx_frames[self->free_tx_count++] = *xsk_ring_cons__comp_addr(completion, first + done);
    xsk_ring_cons__release(completion, count);
}

static int enqueue_frame(struct evpipe_interface *interface, const uint8_t *bytes, uint32_t length) {
    struct af_xdp *self = (struct af_xdp *)interface;
    struct af_xdp_queue *queue = &self->queues[0];
    uint32_t index = 0;
    if (length > self->max_packet_bytes)
        return EVPIPE_EGRESS_DROP_TOO_LONG;
    if (length < RTE_ETHER_HDR_LEN || !self->is_up)
        return EVPIPE_EGRESS_DROP_FAILED;
    if (self->free_tx_count == 0 || xsk_ring_prod__reserve(&queue->tx, 1, &index) == 0)
        return EVPIPE_EGRESS_DROP_FULL;
    uint64_t address = self->free_tx_frames[--self->free_tx_count];
    memcpy(queue->umem_area + address, bytes, length);
    *xsk_ring_prod__tx_desc(&queue->tx, index) = (struct xdp_desc){.addr = address, .len = length};
    xsk_ring_prod__submit(&queue->tx, 1);
    return FRAME_SENT;
}

/*
 * Asks the kernel to send what is in the Tx ring. Each send() takes a small batch, and stops with EBUSY at a frame that
 * the device drops. Returns how many frames the device dropped.
 */
static uint32_t kick_tx(struct af_xdp_queue *queue) {
    uint32_t device_drops = 0, before = 0;
    for (int tries = TX_RETRIES; tries > 0;) {
        if (send(xsk_socket__fd(queue->socket), NULL, 0, MSG_DONTWAIT) == 0 || (errno != EAGAIN && errno != EBUSY))
            break;
        device_drops += errno == EBUSY;
        uint32_t room = xsk_prod_nb_free(&queue->tx, AF_XDP_TX_FRAMES);
        tries -= room == before;
        before = room;
    }
    return device_drops;
}

void af_xdp_transmit(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                     uint16_t count, uint32_t *dropped) {
    struct af_xdp *self = (struct af_xdp *)interface;
    uint32_t queued = 0, device_drops = 0;
    reclaim_tx_frames(self);
    for (uint16_t index = 0; index < count; index++) {
        /* A few GSO packets can make more segments than there are Tx frames. */
        if (self->free_tx_count < AF_XDP_TX_FRAMES / 4 && packets[index]->ol_flags & PACKET_GSO_BIT) {
            device_drops += kick_tx(&self->queues[0]);
            reclaim_tx_frames(self);
        }
        int result = send_as_wire_frames(interface, packets[index], enqueue_frame);
        if (result == FRAME_SENT)
            queued++;
        else
            count_drops(dropped, result, &packets[index], 1);
    }
    device_drops += kick_tx(&self->queues[0]);
    /* The kernel does not say which frames the device dropped, and several may be segments of one packet. */
    uint16_t failed = (uint16_t)RTE_MIN(device_drops, queued);
    count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets + count - failed, failed);
    rte_pktmbuf_free_bulk(packets, count);
}
