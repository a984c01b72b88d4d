/* Turns mbufs into frames to send, for the kinds that copy frames out or write them to the kernel. */
#pragma once

#include "interface.h"
#include <sys/uio.h>

/* The result of a successful send. Any other result is an enum evpipe_egress_drop. */
#define FRAME_SENT (-1)

/* Sends one contiguous frame on a kind's own Tx queue. Returns FRAME_SENT or an enum evpipe_egress_drop. */
typedef int frame_sender(void *queue, const uint8_t *bytes, uint32_t length);

/*
 * Passes a packet to the sender as it would appear on a wire: an mbuf chain is linearized, and a GSO packet is
 * segmented. The first segment that fails ends the call and gives its result. The mbuf is not freed.
 */
int send_as_wire_frames(void *queue, const struct rte_mbuf *, frame_sender *);

/* Returns the virtio-net header of a frame that needs no offload. */
static inline struct iovec empty_vnet_header(void) {
    static struct virtio_net_hdr empty;
    return (struct iovec){&empty, sizeof empty};
}

/* Fills in 1 + nb_segs iovecs, for a virtio-net header and then each mbuf of the packet. Returns how many. */
static inline int packet_to_iovecs(const struct rte_mbuf *packet, struct iovec *iovecs) {
    int count = 0;
    iovecs[count++] = packet->ol_flags & PACKET_GSO_BIT
                          ? (struct iovec){&packet_metadata(packet)->offload, sizeof(struct virtio_net_hdr)}
                          : empty_vnet_header();
    for (const struct rte_mbuf *mbuf = packet; mbuf; mbuf = mbuf->next)
        iovecs[count++] = (struct iovec){rte_pktmbuf_mtod(mbuf, void *), mbuf->data_len};
    return count;
}
