/*
 * A kernel interface, through XDP sockets. What its parts share.
 *
 * DPDK's net_af_xdp reads only the queues that it is told of, and leaves its program on the device after a crash.
 */
#pragma once

#include "../../core/interface/kernel_device.h"
#include <xdp/xsk.h>

#define AF_XDP_MAX_QUEUES 16
#define AF_XDP_FRAME_BYTES 4096
/* The kernel keeps the start of each received frame for itself. */
#define AF_XDP_LONGEST_FRAME (AF_XDP_FRAME_BYTES - 256)
/* The queues share those for receiving. The first queue has all those for sending. */
#define AF_XDP_RECEIVE_FRAMES 2048
#define AF_XDP_SEND_FRAMES 1024

struct af_xdp_queue {
    uint8_t *frames;
    size_t bytes;
    struct xsk_umem *memory;
    struct xsk_socket *socket;
    struct xsk_ring_prod empty, to_send;
    struct xsk_ring_cons received, sent;
};

struct af_xdp {
    struct evpipe_interface interface;
    struct kernel_device device;
    /* What the workers need of `device`, which the agent's thread keeps writing. */
    bool is_veth;
    atomic_bool is_up;
    _Atomic uint32_t longest_frame;

    /* The program leaves the device when `link_fd` closes, so also when the process is killed. */
    int map_fd, link_fd, promiscuous_fd;
    struct af_xdp_queue queues[AF_XDP_MAX_QUEUES];
    uint32_t free_count;
    uint64_t free_send_frames[AF_XDP_SEND_FRAMES];
};

uint16_t af_xdp_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void af_xdp_transmit(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped);
