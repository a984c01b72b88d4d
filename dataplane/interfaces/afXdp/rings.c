/* Copies frames from and to the memory that is shared with the kernel. */
#include "../../core/interface/checksum.h"
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/wire_frames.h"
#include "af_xdp.h"
#include <errno.h>
#include <rte_ether.h>
#include <sys/socket.h>

/* How often the kernel is asked again after it has taken nothing. */
#define SEND_TRIES 8

uint16_t af_xdp_receive(struct evpipe_interface *interface, uint16_t index, struct rte_mbuf **packets, uint16_t max) {
    struct af_xdp *self = (struct af_xdp *)interface;
    struct af_xdp_queue *queue = &self->queues[index];
    uint32_t first = 0, first_empty = 0, count = 0, waiting = xsk_ring_cons__peek(&queue->received, max, &first);
    if (waiting == 0)
        return 0;
    for (; count < waiting; count++) {
        const struct xdp_desc *frame = xsk_ring_cons__rx_desc(&queue->received, first + count);
        if (self->is_veth)
            checksum_finish_if_begun(queue->frames + frame->addr, frame->len);
        if (!(packets[count] = frame_copy_bytes(queue->frames + frame->addr, frame->len)))
            break;
    }
    xsk_ring_cons__cancel(&queue->received, waiting - count);

    /* This ring has room for every frame twice over, so the reservation holds however late the kernel reports. */
    xsk_ring_prod__reserve(&queue->empty, count, &first_empty);
    for (uint32_t done = 0; done < count; done++) {
        uint64_t address = xsk_ring_cons__rx_desc(&queue->received, first + done)->addr;
        *xsk_ring_prod__fill_addr(&queue->empty, first_empty + done) = RTE_ALIGN_FLOOR(address, AF_XDP_FRAME_BYTES);
    }
    xsk_ring_cons__release(&queue->received, count);
    xsk_ring_prod__submit(&queue->empty, count);
    return count;
}

static void take_back_sent_frames(struct af_xdp *self) {
    struct xsk_ring_cons *sent = &self->queues[0].sent;
    uint32_t first = 0, count = xsk_ring_cons__peek(sent, AF_XDP_SEND_FRAMES - self->free_count, &first);
    for (uint32_t done = 0; done < count; done++)
        self->free_send_frames[self->free_count++] = *xsk_ring_cons__comp_addr(sent, first + done);
    xsk_ring_cons__release(sent, count);
}

static int queue_frame(struct evpipe_interface *interface, const uint8_t *bytes, uint32_t length) {
    struct af_xdp *self = (struct af_xdp *)interface;
    struct af_xdp_queue *queue = &self->queues[0];
    uint32_t place = 0;
    if (length > self->longest_frame)
        return EVPIPE_EGRESS_DROP_TOO_LONG;
    if (length < RTE_ETHER_HDR_LEN || !self->is_up)
        return EVPIPE_EGRESS_DROP_FAILED;
    if (self->free_count == 0 || xsk_ring_prod__reserve(&queue->to_send, 1, &place) == 0)
        return EVPIPE_EGRESS_DROP_FULL;
    uint64_t address = self->free_send_frames[--self->free_count];
    memcpy(queue->frames + address, bytes, length);
    *xsk_ring_prod__tx_desc(&queue->to_send, place) = (struct xdp_desc){.addr = address, .len = length};
    xsk_ring_prod__submit(&queue->to_send, 1);
    return FRAME_SENT;
}

/* The kernel sends a few frames in each call, and stops at one that the device drops. Gives how many those were. */
static uint32_t flush(struct af_xdp_queue *queue) {
    uint32_t refused = 0, before = 0;
    for (int tries = SEND_TRIES; tries > 0;) {
        if (send(xsk_socket__fd(queue->socket), NULL, 0, MSG_DONTWAIT) == 0 || (errno != EAGAIN && errno != EBUSY))
            break;
        refused += errno == EBUSY;
        uint32_t room = xsk_prod_nb_free(&queue->to_send, AF_XDP_SEND_FRAMES);
        tries -= room == before;
        before = room;
    }
    return refused;
}

void af_xdp_transmit(struct evpipe_interface *interface, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    struct af_xdp *self = (struct af_xdp *)interface;
    uint32_t queued = 0, refused = 0;
    take_back_sent_frames(self);
    for (uint16_t index = 0; index < count; index++) {
        /* A few offloaded packets can become more segments than there are frames. */
        if (self->free_count < AF_XDP_SEND_FRAMES / 4 && packets[index]->ol_flags & PACKET_OFFLOADED_BIT) {
            refused += flush(&self->queues[0]);
            take_back_sent_frames(self);
        }
        int result = send_as_wire_frames(interface, packets[index], queue_frame);
        if (result == FRAME_SENT)
            queued++;
        else
            count_drops(dropped, result, &packets[index], 1);
    }
    refused += flush(&self->queues[0]);
    /* Several of the refused frames may be segments of one packet, and the kernel does not say which they were. */
    uint16_t failed = (uint16_t)RTE_MIN(refused, queued);
    count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets + count - failed, failed);
    rte_pktmbuf_free_bulk(packets, count);
}
