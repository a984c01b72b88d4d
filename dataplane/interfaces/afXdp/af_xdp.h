/*
 * A Linux network device, through an AF_XDP socket on each of its Rx queues. af_xdp.c sets the sockets up, and rings.c
 * moves the packets.
 *
 * DPDK's net_af_xdp is not used, because it reads only the queues that it is configured with, and leaves its XDP
 * program on the device after a crash.
 */
#pragma once

#include "../../core/interface/kernel_device.h"
#include "abi.h"
#include <xdp/xsk.h>

#define AF_XDP_MAX_QUEUES 16
/* The kernel reserves XDP_PACKET_HEADROOM bytes at the start of each Rx frame. */
#define AF_XDP_MAX_PACKET_BYTES (AF_XDP_FRAME_BYTES - 256)

struct af_xdp_queue {
    uint8_t *umem_area;
    size_t umem_bytes;
    struct xsk_umem *umem;
    struct xsk_socket *socket;
    struct xsk_ring_prod fill, tx;
    struct xsk_ring_cons rx, completion;
};

struct af_xdp {
    struct evpipe_interface interface;
    struct kernel_device device;
    /* Workers read these copies, because the agent's thread keeps rewriting `device`. */
    bool is_veth;
    atomic_bool is_up;
    _Atomic uint32_t max_packet_bytes;

    /* The kernel detaches the XDP program when `link_fd` closes, even if the process is killed. */
    int map_fd, link_fd, promiscuous_fd;
    struct af_xdp_queue queues[AF_XDP_MAX_QUEUES];
    uint32_t free_tx_count;
    uint64_t free_tx_frames[AF_XDP_TX_FRAMES];
};

uint16_t af_xdp_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void af_xdp_transmit(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped);
