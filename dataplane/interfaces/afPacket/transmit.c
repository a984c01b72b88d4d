/* Hands a burst to the kernel in one system call. */
#include "../../core/interface/tunnel_segments.h"
#include "af_packet.h"
#include <errno.h>
#include <sys/socket.h>
#include <sys/uio.h>

#define MAX_MESSAGES 64
/* The kernel's limit for one message, and enough for the longest frame. */
#define MAX_PARTS 1024

struct batch {
    unsigned message_count, part_count;
    struct rte_mbuf *packets[MAX_MESSAGES];
    struct mmsghdr messages[MAX_MESSAGES];
    struct iovec parts[MAX_PARTS];
};

static struct virtio_net_hdr no_offload;

static bool has_room(const struct batch *batch, const struct rte_mbuf *packet) {
    return batch->message_count < MAX_MESSAGES && batch->part_count + 1 + packet->nb_segs <= MAX_PARTS;
}

static void add_packet(struct batch *batch, struct rte_mbuf *packet) {
    struct iovec *first = batch->parts + batch->part_count, *part = first;
    bool is_offloaded = packet->ol_flags & PACKET_OFFLOADED_BIT;
    *part++ = (struct iovec){is_offloaded ? &packet_origin(packet)->offload : &no_offload, sizeof no_offload};
    for (const struct rte_mbuf *buffer = packet; buffer; buffer = buffer->next)
        *part++ = (struct iovec){rte_pktmbuf_mtod(buffer, void *), buffer->data_len};
    batch->packets[batch->message_count] = packet;
    batch->messages[batch->message_count++] =
        (struct mmsghdr){.msg_hdr = {.msg_iov = first, .msg_iovlen = part - first}};
    batch->part_count += part - first;
}

static enum evpipe_egress_drop drop_reason(int error) {
    if (error == EAGAIN || error == ENOBUFS)
        return EVPIPE_EGRESS_DROP_FULL;
    return error == EMSGSIZE ? EVPIPE_EGRESS_DROP_TOO_LONG : EVPIPE_EGRESS_DROP_FAILED;
}

static void send_batch(struct af_packet *self, struct batch *batch, uint32_t *dropped) {
    /* The call stops at the first frame that fails, and gives the error only if none went before it. */
    for (unsigned done = 0; done < batch->message_count;) {
        int sent = sendmmsg(self->transmit_fd, batch->messages + done, batch->message_count - done, 0);
        if (sent > 0) {
            done += sent;
            continue;
        }
        count_drops(dropped, drop_reason(errno), &batch->packets[done++], 1);
    }
    batch->message_count = batch->part_count = 0;
}

/* The frame counts as one drop if any of its segments cannot be sent. */
static __rte_noinline void send_segments(struct af_packet *self, struct rte_mbuf *packet,
                                         const struct tunnel_layout *layout, uint32_t *dropped) {
    uint8_t segment[UINT16_MAX];
    struct iovec parts[] = {{&no_offload, sizeof no_offload}, {segment, 0}};
    for (uint32_t index = 0; (parts[1].iov_len = tunnel_segment(packet, layout, index, segment)) > 0; index++) {
        if (writev(self->transmit_fd, parts, RTE_DIM(parts)) < 0) {
            count_drops(dropped, drop_reason(errno), &packet, 1);
            return;
        }
    }
}

void af_packet_transmit(struct evpipe_interface *interface, struct rte_mbuf **packets, uint16_t count,
                        uint32_t *dropped) {
    struct af_packet *self = (struct af_packet *)interface;
    struct batch batch;
    batch.message_count = batch.part_count = 0;
    for (uint16_t index = 0; index < count; index++) {
        struct rte_mbuf *packet = packets[index];
        struct tunnel_layout layout;
        bool is_tunnel = packet->ol_flags & PACKET_OFFLOADED_BIT && tunnel_find(packet, &layout);
        if (is_tunnel || !has_room(&batch, packet))
            send_batch(self, &batch, dropped);
        if (is_tunnel)
            send_segments(self, packet, &layout, dropped);
        else if (has_room(&batch, packet))
            add_packet(&batch, packet);
        else
            count_drops(dropped, EVPIPE_EGRESS_DROP_TOO_LONG, &packet, 1);
    }
    send_batch(self, &batch, dropped);
    rte_pktmbuf_free_bulk(packets, count);
}
