/* A kernel interface, through packet sockets. What its receive and transmit halves share. */
#pragma once

#include "../../core/interface/kernel_device.h"

/* Each slot holds a header and a frame of the usual MTU. Longer frames come through the socket's queue. */
#define AF_PACKET_SLOT_BYTES 2048
#define AF_PACKET_SLOTS 4096
#define AF_PACKET_RING_BYTES (AF_PACKET_SLOTS * AF_PACKET_SLOT_BYTES)
/* The most that the kernel's segmentation offload puts in one frame. */
#define AF_PACKET_LONGEST_FRAME (512 * 1024)

struct af_packet {
    struct evpipe_interface interface;
    struct kernel_device device;
    /* Two sockets, so that an error that is waiting on one cannot fail a call on the other. */
    int receive_fd, transmit_fd;

    uint8_t *ring;
    uint32_t next_slot;
    /* The frame of `next_slot`, once it has been taken from the socket's queue; otherwise 0. */
    uint32_t long_frame_bytes;
    uint8_t long_frame[AF_PACKET_LONGEST_FRAME];
    /* Both are `missed`. The first is counted by receive, and the second by the agent's thread. */
    counter missed_long_frames;
    uint64_t missed_by_kernel;
};

uint16_t af_packet_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void af_packet_transmit(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped);
