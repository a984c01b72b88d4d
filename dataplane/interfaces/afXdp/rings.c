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

static uint16_t receive_from_socket(struct af_xdp *self, struct af_xdp_socket *socket, struct rte_mbuf **packets,
                                    uint16_t max) {
    struct af_xdp_rx_ring *rx = &socket->rx;
    uint32_t first = 0, first_fill = 0, count = 0, available = xsk_ring_cons__peek(&rx->ring, max, &first);
    if (available == 0)
        return 0;
    for (; count < available; count++) {
        const struct xdp_desc *frame = xsk_ring_cons__rx_desc(&rx->ring, first + count);
        if (self->is_veth)
            checksum_complete_if_partial(socket->umem_area + frame->addr, frame->len);
        if (!(packets[count] = bytes_to_mbuf(socket->umem_area + frame->addr, frame->len))) {
            count_allocation_failure(&self->interface);
            break;
        }
    }
    xsk_ring_cons__cancel(&rx->ring, available - count);

    /* The fill ring has twice as many slots as frames, so this succeeds however late the kernel frees slots. */
    xsk_ring_prod__reserve(&rx->fill, count, &first_fill);
    for (uint32_t done = 0; done < count; done++) {
        uint64_t address = xsk_ring_cons__rx_desc(&rx->ring, first + done)->addr;
        *xsk_ring_prod__fill_addr(&rx->fill, first_fill + done) = RTE_ALIGN_FLOOR(address, AF_XDP_FRAME_BYTES);
    }
    xsk_ring_cons__release(&rx->ring, count);
    xsk_ring_prod__submit(&rx->fill, count);
    return count;
}

/* Each call goes on from the socket after the last one read, so that a busy socket cannot starve the others. */
uint16_t af_xdp_receive(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets, uint16_t max) {
    struct af_xdp *self = (struct af_xdp *)interface;
    uint16_t *next = &self->sockets[queue].rx.next_socket, first = *next, count = 0;
    do {
        count += receive_from_socket(self, &self->sockets[*next], packets + count, max - count);
        *next = *next + interface->receive_queues < self->socket_count ? *next + interface->receive_queues : queue;
    } while (count < max && *next != first);
    return count;
}

static void reclaim_tx_frames(struct af_xdp_tx_ring *tx) {
    uint32_t first = 0, count = xsk_ring_cons__peek(&tx->completion, tx->frames - tx->free_count, &first);
    for (uint32_t done = 0; done < count; done++)
        tx->free_frames[tx->free_count++] = *xsk_ring_cons__comp_addr(&tx->completion, first + done);
    xsk_ring_cons__release(&tx->completion, count);
}

struct tx_burst {
    const struct af_xdp *interface;
    struct af_xdp_socket *socket;
    uint32_t device_drops;
};

/*
 * Asks the kernel to send what is in the Tx ring. Each send() takes a small batch, and stops with EBUSY at a frame that
 * the device drops.
 */
static void kick_tx(struct tx_burst *burst) {
    struct af_xdp_socket *socket = burst->socket;
    uint32_t before = 0;
    for (int tries = TX_RETRIES; tries > 0;) {
        if (send(xsk_socket__fd(socket->xsk), NULL, 0, MSG_DONTWAIT) == 0 || (errno != EAGAIN && errno != EBUSY))
            break;
        burst->device_drops += errno == EBUSY;
        uint32_t room = xsk_prod_nb_free(&socket->tx.ring, socket->tx.frames);
        tries -= room == before;
        before = room;
    }
}

static int enqueue_frame(void *context, const uint8_t *bytes, uint32_t length) {
    struct tx_burst *burst = context;
    struct af_xdp_tx_ring *tx = &burst->socket->tx;
    uint32_t index = 0;
    if (length > burst->interface->max_packet_bytes)
        return EVPIPE_EGRESS_DROP_TOO_LONG;
    if (length < RTE_ETHER_HDR_LEN || !burst->interface->is_up)
        return EVPIPE_EGRESS_DROP_FAILED;
    /* A burst, or the segments of one GSO packet, can outnumber the Tx frames. */
    if (tx->free_count == 0) {
        kick_tx(burst);
        reclaim_tx_frames(tx);
    }
    if (tx->free_count == 0 || xsk_ring_prod__reserve(&tx->ring, 1, &index) == 0)
        return EVPIPE_EGRESS_DROP_FULL;
    uint64_t address = tx->free_frames[--tx->free_count];
    memcpy(burst->socket->umem_area + address, bytes, length);
    *xsk_ring_prod__tx_desc(&tx->ring, index) = (struct xdp_desc){.addr = address, .len = length};
    xsk_ring_prod__submit(&tx->ring, 1);
    return FRAME_SENT;
}

static bool is_drained(void *ring) {
    struct af_xdp_tx_ring *tx = ring;
    reclaim_tx_frames(tx);
    return tx->free_count == tx->frames;
}

void af_xdp_transmit(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped) {
    struct af_xdp *self = (struct af_xdp *)interface;
    struct tx_burst burst = {.interface = self, .socket = &self->sockets[queue]};
    struct af_xdp_tx_ring *tx = &burst.socket->tx;
    /* On a NIC, a socket is bound to one Tx ring, whichever CPU sends. */
    if (self->is_veth)
        keep_order_across_cpus(&tx->cpu, is_drained, tx);
    reclaim_tx_frames(tx);
    uint32_t queued = 0;
    for (uint16_t index = 0; index < count; index++) {
        int result = send_as_wire_frames(&burst, packets[index], enqueue_frame);
        if (result == FRAME_SENT)
            queued++;
        else
            count_drops(dropped, result, &packets[index], 1);
    }
    kick_tx(&burst);
    /* The kernel does not say which frames the device dropped, and several may be segments of one packet. */
    uint16_t failed = (uint16_t)RTE_MIN(burst.device_drops, queued);
    count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets + count - failed, failed);
    rte_pktmbuf_free_bulk(packets, count);
}
