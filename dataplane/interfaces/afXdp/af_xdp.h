/*
 * A Linux network device, through an AF_XDP socket on each of its Rx queues. af_xdp.c sets the sockets up, and rings.c
 * moves the packets. Tx queue N uses socket N. If the device has more queues than the interface, Rx queue N reads every
 * socket whose number is N modulo the interface's queues.
 *
 * DPDK's net_af_xdp is not used, because it reads only the queues that it is configured with, and leaves its XDP
 * program on the device after a crash.
 */
#pragma once

#include "../../core/interface/kernel_device.h"
#include "../../core/interface/queues.h"
#include "abi.h"
#include <xdp/xsk.h>

#define AF_XDP_MAX_SOCKETS MAX_INTERFACE_QUEUES
/* The kernel reserves XDP_PACKET_HEADROOM bytes at the start of each Rx frame. */
#define AF_XDP_MAX_PACKET_BYTES (AF_XDP_FRAME_BYTES - 256)

struct af_xdp_rx_ring {
    struct xsk_ring_cons ring;
    struct xsk_ring_prod fill;
    /* In the first socket of an Rx queue, this is the socket that the queue reads next. */
    uint16_t next_socket;
} __rte_cache_aligned;

struct af_xdp_tx_ring {
    struct xsk_ring_prod ring;
    struct xsk_ring_cons completion;
    /* `frames` is 0 in a socket that only receives. `free_frames` is a stack of UMEM addresses. */
    uint32_t frames, free_count;
    uint64_t *free_frames;
    struct tx_cpu cpu;
} __rte_cache_aligned;

/* One worker may receive from a socket while another transmits on it, so the two sides share no cache line. */
struct af_xdp_socket {
    uint8_t *umem_area;
    size_t umem_bytes;
    struct xsk_umem *umem;
    struct xsk_socket *xsk;
    struct af_xdp_rx_ring rx;
    struct af_xdp_tx_ring tx;
};

struct af_xdp {
    struct evpipe_interface interface;
    struct kernel_device device;
    /* The kernel detaches the XDP program when `link_fd` closes, even if the process is killed. */
    int map_fd, link_fd, promiscuous_fd;
    uint64_t counted_missed;

    /* Workers read these copies, because the agent's thread keeps rewriting `device`. */
    bool is_veth __rte_cache_aligned;
    atomic_bool is_up;
    _Atomic uint32_t max_packet_bytes;

    uint16_t socket_count;
    struct af_xdp_socket sockets[AF_XDP_MAX_SOCKETS];
};

uint16_t af_xdp_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void af_xdp_transmit(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped);
