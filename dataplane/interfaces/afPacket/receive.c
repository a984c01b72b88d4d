/* Takes frames from the kernel's ring, and makes them what they were, or would have been, on a wire. */
#include "../../core/interface/checksum.h"
#include "../../core/interface/frame_copy.h"
#include "af_packet.h"
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <rte_cycles.h>
#include <sys/socket.h>

#define ADDRESS_BYTES (2 * ETH_ALEN)
#define VLAN_TAG_BYTES 4

/* Reads the whole of a frame whose slot holds only its start. Slots and the queue are in the same order. */
static bool take_long_frame(struct af_packet *self) {
    struct virtio_net_hdr same_as_in_slot;
    struct iovec parts[] = {{&same_as_in_slot, sizeof same_as_in_slot}, {self->long_frame, sizeof self->long_frame}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = RTE_DIM(parts)};
    ssize_t bytes;
    /* That the device went down is reported once, in place of the frame. */
    do
        bytes = recvmsg(self->receive_fd, &message, 0);
    while (bytes < 0 && errno == ENETDOWN);
    if (bytes <= (ssize_t)sizeof same_as_in_slot || message.msg_flags & MSG_TRUNC)
        return false;
    self->long_frame_bytes = bytes - sizeof same_as_in_slot;
    return true;
}

/* NULL for a frame that is lost, which has then been counted. */
static uint8_t *whole_frame(struct af_packet *self, struct tpacket2_hdr *slot) {
    if (likely(slot->tp_snaplen == slot->tp_len))
        return (uint8_t *)slot + slot->tp_mac;
    if (!(slot->tp_status & TP_STATUS_COPY)) {
        counter_add(&self->missed_long_frames, 1);
        return NULL;
    }
    if ((self->long_frame_bytes > 0 || take_long_frame(self)) && self->long_frame_bytes == slot->tp_len)
        return self->long_frame;
    counter_add(&self->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
    return NULL;
}

/* The kernel takes the outermost tag out of every frame. */
static void restore_vlan_tag(struct frame *frame, const struct tpacket2_hdr *slot) {
    uint16_t type = slot->tp_status & TP_STATUS_VLAN_TPID_VALID ? slot->tp_vlan_tpid : ETH_P_8021Q;
    rte_be16_t tag[] = {rte_cpu_to_be_16(type), rte_cpu_to_be_16(slot->tp_vlan_tci)};
    memcpy(mempcpy(frame->head, frame->body, ADDRESS_BYTES), tag, VLAN_TAG_BYTES);
    frame->head_bytes = ADDRESS_BYTES + VLAN_TAG_BYTES;
    frame->body += ADDRESS_BYTES;
    frame->body_bytes -= ADDRESS_BYTES;
}

/* NULL if buffers have run out. It can then be called again for the same slot. */
static struct rte_mbuf *to_packet(struct tpacket2_hdr *slot, uint8_t *bytes) {
    struct virtio_net_hdr offload;
    uint8_t *offload_in_slot = (uint8_t *)slot + slot->tp_mac - sizeof offload;
    memcpy(&offload, offload_in_slot, sizeof offload);
    /* A frame that is yet to be cut into segments keeps its unfinished checksum, from which theirs are made. */
    bool is_offloaded = offload.gso_type != VIRTIO_NET_HDR_GSO_NONE;
    if (!is_offloaded && offload.flags & VIRTIO_NET_HDR_F_NEEDS_CSUM) {
        checksum_finish(bytes, slot->tp_len, &offload);
        memset(offload_in_slot, 0, sizeof offload);
    }

    struct frame frame = {
        .body = bytes, .body_bytes = slot->tp_len, .captured_at_ns = (uint64_t)slot->tp_sec * NS_PER_S + slot->tp_nsec};
    if (slot->tp_status & TP_STATUS_VLAN_VALID && frame.body_bytes >= ADDRESS_BYTES) {
        restore_vlan_tag(&frame, slot);
        offload.csum_start += VLAN_TAG_BYTES;
    }
    struct rte_mbuf *packet = frame_copy(&frame);
    if (packet && is_offloaded) {
        offload.flags &= VIRTIO_NET_HDR_F_NEEDS_CSUM;
        /* It described the sender's memory, not the frame. */
        offload.hdr_len = 0;
        packet_origin(packet)->offload = offload;
        packet->ol_flags |= PACKET_OFFLOADED_BIT;
    }
    return packet;
}

uint16_t af_packet_receive(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets,
                           uint16_t max) {
    (void)queue;
    struct af_packet *self = (struct af_packet *)interface;
    uint16_t count = 0;
    for (int visited = 0; count < max && visited < AF_PACKET_SLOTS; visited++) {
        struct tpacket2_hdr *slot = (struct tpacket2_hdr *)(self->ring + self->next_slot * AF_PACKET_SLOT_BYTES);
        if (!(__atomic_load_n(&slot->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
            break;
        uint8_t *bytes = whole_frame(self, slot);
        if (bytes && !(packets[count] = to_packet(slot, bytes)))
            break;
        count += bytes != NULL;
        __atomic_store_n(&slot->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
        self->next_slot = (self->next_slot + 1) % AF_PACKET_SLOTS;
        self->long_frame_bytes = 0;
    }
    return count;
}
