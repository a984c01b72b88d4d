/* What the kernel says of a network interface, for the kinds that use one. Only for the agent's thread. */
#pragma once

#include "interface.h"
#include <net/if.h>

struct kernel_device {
    char name[IF_NAMESIZE];
    /* It stays the same when the device is renamed, and another device of the same name has another. */
    int index;

    /* As of the last refresh. */
    unsigned flags;
    uint32_t mtu;
    bool is_gone, is_ethernet, is_veth;
    uint64_t transmit_drops;

    char why_down[128];
};

/* Fails with a message that names the interfaces that there are. */
int kernel_device_find(struct kernel_device *, const char *name);
/* Returns -1 with errno, which is ENODEV once the device is gone. */
int kernel_device_refresh(struct kernel_device *);
/* As `check_link` in interface_ops, by the last refresh. It fails `user` if the device is gone. */
const char *kernel_device_judge_link(struct kernel_device *, struct evpipe_interface *user);
/* An interface ioctl, for which it fills in the name. Returns -1 with errno. */
int kernel_device_control(const struct kernel_device *, unsigned long command, struct ifreq *);
