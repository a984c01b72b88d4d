/* A Linux network device, through AF_PACKET sockets: one with an Rx ring (receive.c), and one for Tx (transmit.c). */
#pragma once

#include "../../core/interface/kernel_device.h"
#include "abi.h"

/* The longest GSO or GRO packet that the kernel makes. */
#define AF_PACKET_MAX_FRAME_BYTES (512 * 1024)

struct af_packet {
    struct evpipe_interface interface;
    struct kernel_device device;
    /* Rx and Tx have a socket each, so that a pending error on one socket cannot fail a call on the other. */
    int rx_fd, tx_fd;

    uint8_t *ring;
    uint32_t next_slot;
    /* The length of `next_slot`'s frame once it has been read from the socket's queue into `long_frame`, or else 0. */
    uint32_t long_frame_bytes;
    uint8_t long_frame[AF_PACKET_MAX_FRAME_BYTES];
    /* The `missed` count is the sum of these two. `receive` writes the first, and the agent's thread the second. */
    counter missed_long_frames;
    uint64_t missed_by_kernel;
};

uint16_t af_packet_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void af_packet_transmit(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                        uint32_t *dropped);
