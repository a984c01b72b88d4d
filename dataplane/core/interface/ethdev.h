/* An interface on a DPDK ethdev port, for the kinds that probe or create such a port. */
#pragma once

#include "queues.h"

struct ethdev_settings {
    uint16_t port_id;
    /* The device's name in DPDK, for messages and for `remove_device`. */
    const char *name;
    struct queue_settings queues;
    /*
     * Each Rx queue of a virtual device is an input of its own, so the port must have all of them, and needs no RSS. A
     * NIC gets as many queues as it can spread flows over.
     */
    bool is_virtual;
    /* With 0, the port keeps its driver's default. */
    uint16_t mtu;
    /* Optional. Called after the port has been closed. */
    void (*remove_device)(const char *name);
};

/* Configures and starts the port. If the port does not start, this closes it and returns NULL after fail(). */
struct evpipe_interface *ethdev_open(const struct ethdev_settings *);
