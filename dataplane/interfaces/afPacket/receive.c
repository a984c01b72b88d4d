/* Receives frames from the kernel's Rx ring, restores their VLAN tags, and completes their partial checksums. */
#include "../../core/interface/checksum.h"
#include "../../core/interface/frame_copy.h"
#include "af_packet.h"
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <rte_cycles.h>
#include <rte_ether.h>
#include <sys/socket.h>

#define MAC_ADDRESSES_BYTES (2 * ETH_ALEN)

/* Reads a frame that was too long for its slot from the socket's queue, which is in the same order as the ring. */
static bool read_long_frame(struct af_packet *self) {
    struct virtio_net_hdr vnet_header;
    struct iovec iovecs[] = {{&vnet_header, sizeof vnet_header}, {self->long_frame, sizeof self->long_frame}};
    struct msghdr message = {.msg_iov = iovecs, .msg_iovlen = RTE_DIM(iovecs)};
    ssize_t bytes;
    /* After the device goes down, one call fails with ENETDOWN and leaves the frame in the queue. */
    do
        bytes = recvmsg(self->rx_fd, &message, 0);
    while (bytes < 0 && errno == ENETDOWN);
    if (bytes <= (ssize_t)sizeof vnet_header || message.msg_flags & MSG_TRUNC)
        return false;
    self->long_frame_bytes = bytes - sizeof vnet_header;
    return true;
}

/* Returns the bytes of the slot's frame. If the frame is lost, this counts it and returns NULL. */
static uint8_t *whole_frame(struct af_packet *self, struct tpacket2_hdr *slot) {
    if (likely(slot->tp_snaplen == slot->tp_len))
        return (uint8_t *)slot + slot->tp_mac;
    if (!(slot->tp_status & TP_STATUS_COPY)) {
        counter_add(&self->missed_long_frames, 1);
        return NULL;
    }
    if ((self->long_frame_bytes > 0 || read_long_frame(self)) && self->long_frame_bytes == slot->tp_len)
        return self->long_frame;
    counter_add(&self->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
    return NULL;
}

/* The kernel strips the outermost VLAN tag from every frame. */
static void restore_vlan_tag(struct frame *frame, const struct tpacket2_hdr *slot) {
    uint16_t type = slot->tp_status & TP_STATUS_VLAN_TPID_VALID ? slot->tp_vlan_tpid : ETH_P_8021Q;
    rte_be16_t tag[] = {rte_cpu_to_be_16(type), rte_cpu_to_be_16(slot->tp_vlan_tci)};
    memcpy(mempcpy(frame->head, frame->body, MAC_ADDRESSES_BYTES), tag, RTE_VLAN_HLEN);
    frame->head_bytes = MAC_ADDRESSES_BYTES + RTE_VLAN_HLEN;
    frame->body += MAC_ADDRESSES_BYTES;
    frame->body_bytes -= MAC_ADDRESSES_BYTES;
}

/* Returns NULL if the pool has too few mbufs. The call can then be repeated for the same slot. */
static struct rte_mbuf *slot_to_mbuf(struct tpacket2_hdr *slot, uint8_t *bytes) {
    struct virtio_net_hdr offload;
    uint8_t *offload_in_slot = (uint8_t *)slot + slot->tp_mac - sizeof offload;
    memcpy(&offload, offload_in_slot, sizeof offload);
    /* A GSO packet keeps its partial checksum, from which the segments' checksums are computed. */
    bool is_gso = offload.gso_type != VIRTIO_NET_HDR_GSO_NONE;
    if (!is_gso && offload.flags & VIRTIO_NET_HDR_F_NEEDS_CSUM) {
        checksum_complete(bytes, slot->tp_len, &offload);
        memset(offload_in_slot, 0, sizeof offload);
    }

    struct frame frame = {
        .body = bytes, .body_bytes = slot->tp_len, .captured_at_ns = (uint64_t)slot->tp_sec * NS_PER_S + slot->tp_nsec};
    if (slot->tp_status & TP_STATUS_VLAN_VALID && frame.body_bytes >= MAC_ADDRESSES_BYTES) {
        restore_vlan_tag(&frame, slot);
        offload.csum_start += RTE_VLAN_HLEN;
    }
    struct rte_mbuf *packet = frame_to_mbuf(&frame);
    if (packet && is_gso) {
        offload.flags &= VIRTIO_NET_HDR_F_NEEDS_CSUM;
        /* hdr_len describes the layout of the sender's skb, which says nothing about this mbuf. */
        offload.hdr_len = 0;
        packet_metadata(packet)->offload = offload;
        packet->ol_flags |= PACKET_GSO_BIT;
    }
    return packet;
}

uint16_t af_packet_receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                           uint16_t max) {
    struct af_packet *self = (struct af_packet *)interface;
    uint16_t count = 0;
    for (int visited = 0; count < max && visited < AF_PACKET_SLOTS; visited++) {
        struct tpacket2_hdr *slot = (struct tpacket2_hdr *)(self->ring + self->next_slot * AF_PACKET_SLOT_BYTES);
        if (!(__atomic_load_n(&slot->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
            break;
        uint8_t *bytes = whole_frame(self, slot);
        if (bytes && !(packets[count] = slot_to_mbuf(slot, bytes)))
            break;
        count += bytes != NULL;
        __atomic_store_n(&slot->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
        self->next_slot = (self->next_slot + 1) % AF_PACKET_SLOTS;
        self->long_frame_bytes = 0;
    }
    return count;
}
