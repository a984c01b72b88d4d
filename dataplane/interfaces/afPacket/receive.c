/* Receives frames from the kernel's Rx rings, restores their VLAN tags, and completes their partial checksums. */
#include "../../core/interface/checksum.h"
#include "af_packet.h"
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <rte_cycles.h>
#include <rte_ether.h>
#include <string.h>
#include <sys/socket.h>

#define MAC_ADDRESSES_BYTES (2 * ETH_ALEN)

/* The longest GSO or GRO packet that the kernel makes, and the mbufs that hold it and a VLAN tag. */
#define MAX_FRAME_BYTES (512 * 1024)
#define MAX_SEGMENTS (MAX_FRAME_BYTES / RTE_MBUF_DEFAULT_DATAROOM + 1)

enum slot_result {
    SLOT_RECEIVED,
    SLOT_LOST,
    SLOT_NEEDS_MBUFS
};

/* The kernel strips the outermost VLAN tag from every frame. Returns how many bytes the tag will need. */
static uint32_t stripped_tag_bytes(const struct tpacket2_hdr *slot) {
    return slot->tp_status & TP_STATUS_VLAN_VALID && slot->tp_len >= MAC_ADDRESSES_BYTES ? RTE_VLAN_HLEN : 0;
}

/* The frame was copied to just after room for the tag, so only its MAC addresses move. */
static void restore_vlan_tag(struct rte_mbuf *packet, const struct tpacket2_hdr *slot) {
    uint8_t *start = rte_pktmbuf_mtod(packet, uint8_t *);
    uint16_t type = slot->tp_status & TP_STATUS_VLAN_TPID_VALID ? slot->tp_vlan_tpid : ETH_P_8021Q;
    rte_be16_t tag[] = {rte_cpu_to_be_16(type), rte_cpu_to_be_16(slot->tp_vlan_tci)};
    memmove(start, start + RTE_VLAN_HLEN, MAC_ADDRESSES_BYTES);
    memcpy(start + MAC_ADDRESSES_BYTES, tag, RTE_VLAN_HLEN);
}

/* Allocates an mbuf chain of `bytes`, and points an iovec at each segment. Returns NULL if the pool has too few mbufs.
 */
static struct rte_mbuf *allocate_chain(uint32_t bytes, struct iovec *iovecs) {
    struct rte_mbuf *segments[MAX_SEGMENTS];
    uint32_t count = (bytes + RTE_MBUF_DEFAULT_DATAROOM - 1) / RTE_MBUF_DEFAULT_DATAROOM;
    if (rte_pktmbuf_alloc_bulk(packet_pool, segments, count) < 0)
        return NULL;
    for (uint32_t index = 0; index < count; index++) {
        struct rte_mbuf *segment = segments[index];
        segment->data_len = RTE_MIN(bytes - index * RTE_MBUF_DEFAULT_DATAROOM, (uint32_t)RTE_MBUF_DEFAULT_DATAROOM);
        segment->next = index + 1 < count ? segments[index + 1] : NULL;
        iovecs[index] = (struct iovec){rte_pktmbuf_mtod(segment, void *), segment->data_len};
    }
    segments[0]->nb_segs = count;
    segments[0]->pkt_len = bytes;
    return segments[0];
}

/* Takes the next frame from the socket's queue. Returns its whole length, or less than 0 if there is none. */
static ssize_t read_socket(int fd, struct iovec *iovecs, size_t count) {
    struct msghdr message = {.msg_iov = iovecs, .msg_iovlen = count};
    ssize_t bytes;
    /* After the device goes down, one call fails with ENETDOWN and leaves the frame in the queue. */
    do
        bytes = recvmsg(fd, &message, MSG_TRUNC);
    while (bytes < 0 && errno == ENETDOWN);
    return bytes - (ssize_t)sizeof(struct virtio_net_hdr);
}

/* A frame that is too long for its slot is also in the socket's queue, which is in the same order as the ring. */
static __rte_noinline enum slot_result read_long_frame(struct evpipe_interface *interface, int fd,
                                                       const struct tpacket2_hdr *slot, struct rte_mbuf **packet) {
    if (!(slot->tp_status & TP_STATUS_COPY)) {
        count_losses(interface, EVPIPE_LOSS_MISSED, 1);
        return SLOT_LOST;
    }
    struct virtio_net_hdr vnet_header;
    struct iovec iovecs[1 + MAX_SEGMENTS];
    iovecs[0] = (struct iovec){&vnet_header, sizeof vnet_header};
    /* A longer frame is read too, so that it leaves the queue. */
    uint32_t tag_bytes = stripped_tag_bytes(slot), bytes = RTE_MIN(slot->tp_len, (uint32_t)MAX_FRAME_BYTES);
    if (!(*packet = allocate_chain(tag_bytes + bytes, iovecs + 1)))
        return SLOT_NEEDS_MBUFS;
    iovecs[1] = (struct iovec){(uint8_t *)iovecs[1].iov_base + tag_bytes, iovecs[1].iov_len - tag_bytes};
    if (read_socket(fd, iovecs, 1 + (*packet)->nb_segs) == bytes)
        return SLOT_RECEIVED;
    rte_pktmbuf_free(*packet);
    count_losses(interface, EVPIPE_LOSS_BAD_FRAME, 1);
    return SLOT_LOST;
}

/* A slot is no longer than an mbuf's data room, and its header is longer than a VLAN tag, so the frame always fits. */
static enum slot_result copy_from_slot(const struct tpacket2_hdr *slot, struct rte_mbuf **packet) {
    RTE_BUILD_BUG_ON(AF_PACKET_SLOT_BYTES > RTE_MBUF_DEFAULT_DATAROOM);
    if (unlikely(!(*packet = rte_pktmbuf_alloc(packet_pool))))
        return SLOT_NEEDS_MBUFS;
    uint32_t tag_bytes = stripped_tag_bytes(slot);
    memcpy(rte_pktmbuf_mtod_offset(*packet, void *, tag_bytes), (const uint8_t *)slot + slot->tp_mac, slot->tp_len);
    (*packet)->pkt_len = (*packet)->data_len = tag_bytes + slot->tp_len;
    return SLOT_RECEIVED;
}

/* Applies what the slot's header says about the frame. */
static void finish_packet(struct rte_mbuf *packet, const struct tpacket2_hdr *slot) {
    struct packet_metadata *metadata = packet_metadata(packet);
    struct virtio_net_hdr offload;
    memcpy(&offload, (const uint8_t *)slot + slot->tp_mac - sizeof offload, sizeof offload);
    if (stripped_tag_bytes(slot)) {
        restore_vlan_tag(packet, slot);
        offload.csum_start += RTE_VLAN_HLEN;
    }
    packet->ol_flags |= PACKET_CAPTURED_BIT;
    metadata->captured_at_ns = (uint64_t)slot->tp_sec * NS_PER_S + slot->tp_nsec;
    metadata->uncaptured_bytes = 0;
    if (offload.gso_type == VIRTIO_NET_HDR_GSO_NONE) {
        checksum_complete_packet(packet, &offload);
        return;
    }
    /* A GSO packet keeps its partial checksum, from which the segments' checksums are computed. */
    offload.flags &= VIRTIO_NET_HDR_F_NEEDS_CSUM;
    /* hdr_len describes the layout of the sender's skb, which says nothing about this mbuf. */
    offload.hdr_len = 0;
    metadata->offload = offload;
    packet->ol_flags |= PACKET_GSO_BIT;
}

uint16_t af_packet_receive(struct evpipe_interface *interface, uint16_t index, struct rte_mbuf **packets,
                           uint16_t max) {
    struct af_packet_rx_queue *queue = &((struct af_packet *)interface)->rx[index];
    uint16_t count = 0;
    for (uint32_t visited = 0, buffers = 0; buffers < max && visited < queue->slots; visited++) {
        struct tpacket2_hdr *slot = (struct tpacket2_hdr *)(queue->ring + queue->next_slot * AF_PACKET_SLOT_BYTES);
        if (!(__atomic_load_n(&slot->tp_status, __ATOMIC_ACQUIRE) & TP_STATUS_USER))
            break;
        enum slot_result result = likely(slot->tp_snaplen == slot->tp_len)
                                      ? copy_from_slot(slot, &packets[count])
                                      : read_long_frame(interface, queue->fd, slot, &packets[count]);
        if (unlikely(result == SLOT_NEEDS_MBUFS)) {
            count_allocation_failure(interface);
            break;
        }
        if (likely(result == SLOT_RECEIVED)) {
            buffers += packets[count]->nb_segs;
            finish_packet(packets[count++], slot);
        }
        __atomic_store_n(&slot->tp_status, TP_STATUS_KERNEL, __ATOMIC_RELEASE);
        queue->next_slot = (queue->next_slot + 1) & (queue->slots - 1);
    }
    return count;
}
