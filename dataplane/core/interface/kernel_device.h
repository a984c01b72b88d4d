/* Queries and configures a Linux network device, for the kinds that use one. Only the agent's thread may call these. */
#pragma once

#include "interface.h"
#include <net/if.h>

struct kernel_device {
    char name[IF_NAMESIZE];
    /* The ifindex. It survives a rename, and a new device of the same name gets a different one. */
    int index;

    /* kernel_device_refresh() updates these fields. */
    unsigned flags;
    uint32_t mtu;
    bool is_gone, is_ethernet, is_veth;
    uint64_t tx_dropped;
    /* A tap may have been created with IFF_MULTI_QUEUE, and then it also reports how many descriptors are open on it.
     */
    bool is_multi_queue_tap;
    uint32_t open_tap_queues;

    char why_down[128];
};

/* Looks up an Ethernet device. Returns -1 after fail(), which lists the existing devices if this one is missing. */
int kernel_device_find(struct kernel_device *, const char *name);
/* Reads the device's state again. On failure it returns -1 and sets errno, to ENODEV if the device is gone. */
int kernel_device_refresh(struct kernel_device *);
/* Implements `check_link` of struct interface_ops from the last refresh. If the device is gone, `owner` fails. */
const char *kernel_device_check_link(struct kernel_device *, struct evpipe_interface *owner);
/* Makes a netdevice(7) ioctl, and fills in ifr_name for it. On failure it returns -1 and sets errno. */
int kernel_device_ioctl(const struct kernel_device *, unsigned long command, struct ifreq *);
