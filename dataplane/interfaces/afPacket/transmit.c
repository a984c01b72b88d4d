/* Transmits a burst with one sendmmsg() call. */
#include "../../core/interface/gso.h"
#include "../../core/interface/wire_frames.h"
#include "af_packet.h"
#include <errno.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/uio.h>

#define MAX_MESSAGES 64
/* This is the kernel's limit for one message, and is enough for the longest mbuf chain. */
#define MAX_IOVECS 1024

struct batch {
    unsigned message_count, iovec_count;
    struct rte_mbuf *packets[MAX_MESSAGES];
    struct mmsghdr messages[MAX_MESSAGES];
    struct iovec iovecs[MAX_IOVECS];
};

static bool has_room(const struct batch *batch, const struct rte_mbuf *packet) {
    return batch->message_count < MAX_MESSAGES && batch->iovec_count + 1 + packet->nb_segs <= MAX_IOVECS;
}

static void add_packet(struct batch *batch, struct rte_mbuf *packet) {
    struct iovec *first = batch->iovecs + batch->iovec_count;
    int count = packet_to_iovecs(packet, first);
    batch->packets[batch->message_count] = packet;
    batch->messages[batch->message_count++] = (struct mmsghdr){.msg_hdr = {.msg_iov = first, .msg_iovlen = count}};
    batch->iovec_count += count;
}

static enum evpipe_egress_drop drop_reason(int error) {
    if (error == EAGAIN || error == ENOBUFS)
        return EVPIPE_EGRESS_DROP_FULL;
    return error == EMSGSIZE ? EVPIPE_EGRESS_DROP_TOO_LONG : EVPIPE_EGRESS_DROP_FAILED;
}

static void send_batch(int fd, struct batch *batch, uint32_t *dropped) {
    /* sendmmsg() stops at the first frame that fails, and reports the error only if it sent no frame before that. */
    for (unsigned done = 0; done < batch->message_count;) {
        int sent = sendmmsg(fd, batch->messages + done, batch->message_count - done, 0);
        if (sent > 0) {
            done += sent;
            continue;
        }
        count_drops(dropped, drop_reason(errno), &batch->packets[done++], 1);
    }
    batch->message_count = batch->iovec_count = 0;
}

/* Segments a tunnelled GSO packet. The packet counts as one drop if any of its segments cannot be sent. */
static __rte_noinline void send_segments(int fd, struct rte_mbuf *packet, const struct gso_layout *layout,
                                         uint32_t *dropped) {
    uint8_t segment[UINT16_MAX];
    struct iovec iovecs[] = {empty_vnet_header(), {segment, 0}};
    for (uint32_t index = 0; (iovecs[1].iov_len = gso_segment(packet, layout, index, segment)) > 0; index++) {
        if (writev(fd, iovecs, RTE_DIM(iovecs)) < 0) {
            count_drops(dropped, drop_reason(errno), &packet, 1);
            return;
        }
    }
}

static bool is_drained(void *queue) {
    int unsent_bytes = 0;
    ioctl(((struct af_packet_tx_queue *)queue)->fd, SIOCOUTQ, &unsent_bytes);
    return unsent_bytes == 0;
}

void af_packet_transmit(struct evpipe_interface *interface, uint16_t queue_index, struct rte_mbuf **packets,
                        uint16_t count, uint32_t *dropped) {
    struct af_packet_tx_queue *queue = &((struct af_packet *)interface)->tx[queue_index];
    keep_order_across_cpus(&queue->cpu, is_drained, queue);
    struct batch batch;
    batch.message_count = batch.iovec_count = 0;
    for (uint16_t index = 0; index < count; index++) {
        struct rte_mbuf *packet = packets[index];
        struct gso_layout layout;
        bool is_tunnel = packet->ol_flags & PACKET_GSO_BIT && gso_parse_tunnel(packet, &layout);
        if (is_tunnel || !has_room(&batch, packet))
            send_batch(queue->fd, &batch, dropped);
        if (is_tunnel)
            send_segments(queue->fd, packet, &layout, dropped);
        else if (has_room(&batch, packet))
            add_packet(&batch, packet);
        else
            count_drops(dropped, EVPIPE_EGRESS_DROP_TOO_LONG, &packet, 1);
    }
    send_batch(queue->fd, &batch, dropped);
    rte_pktmbuf_free_bulk(packets, count);
}
