/*
 * A Linux network device, through AF_PACKET sockets. Each Rx queue is a socket with a ring (receive.c), and fanout.c
 * spreads flows over those. Each Tx queue is another socket (transmit.c), so that a pending error on an Rx socket
 * cannot fail a send.
 */
#pragma once

#include "../../core/interface/kernel_device.h"
#include "../../core/interface/queues.h"
#include "abi.h"

struct af_packet_rx_queue {
    int fd;
    uint8_t *ring;
    /* The number of slots is a power of two. */
    uint32_t slots, next_slot;
} __rte_cache_aligned;

struct af_packet_tx_queue {
    int fd;
    struct tx_cpu cpu;
} __rte_cache_aligned;

struct af_packet {
    struct evpipe_interface interface;
    struct kernel_device device;
    struct af_packet_rx_queue rx[MAX_INTERFACE_QUEUES];
    struct af_packet_tx_queue tx[MAX_INTERFACE_QUEUES];
};

uint16_t af_packet_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void af_packet_transmit(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                        uint32_t *dropped);

/* These two return -1 and set errno on failure. */

/* Makes a socket discard every frame. Until it is in the fanout group, it would get copies of other queues' frames. */
int af_packet_block_frames(int fd);
/* Joins bound sockets into a new fanout group, and then unblocks them. */
int af_packet_start_fanout(const struct af_packet_rx_queue *queues, uint16_t count);
