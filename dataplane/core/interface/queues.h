/* What the kinds with several queues have in common. */
#pragma once

#include "abi.h"
#include "interface.h"

/* Returns how many queues to open on a device that has `available`. Returns -1 after fail() if the spec needs more. */
int queues_to_open(const struct queue_settings *, const char *device, uint32_t available);

/* The state of one Tx queue for keep_order_across_cpus(). It starts as zeroes. */
struct tx_cpu {
    int last_cpu;
    /* The last wait timed out, as it does behind a traffic shaper. */
    bool is_congested;
};

/*
 * The kernel chooses a NIC's Tx ring (XPS) and a veth's backlog by the sender's CPU, so frames from one CPU can
 * overtake earlier frames from another. Call this before each burst. If the queue was last used on another CPU, it
 * waits a limited time until `is_drained(queue)` says that the kernel holds none of the queue's frames. Linux applies
 * the same rule before it moves a TCP socket to another Tx ring.
 */
void keep_order_across_cpus(struct tx_cpu *, bool (*is_drained)(void *queue), void *queue);
