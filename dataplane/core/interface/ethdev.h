/* An interface on a DPDK ethdev port, for the kinds that probe or create such a port. */
#pragma once

#include "interface.h"

struct ethdev_settings {
    uint16_t port_id;
    /* The device's name in DPDK, for messages and for `remove_device`. */
    const char *name;
    uint16_t receive_queues;
    /* With 0, the port keeps its driver's default. */
    uint16_t mtu;
    /* Optional. Called after the port has been closed. */
    void (*remove_device)(const char *name);
};

/* Configures and starts the port. If the port does not start, this closes it and returns NULL after fail(). */
struct evpipe_interface *ethdev_open(const struct ethdev_settings *);
