/* Generated from dataplane/interfaces/vdev/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct vdev_settings {
    char name[4097];
    char args[16385];
    /* With 0, the port keeps its driver's default. */
    uint16_t mtu;
    struct queue_settings queues;
};
ABI_SIZE(vdev_settings, 20496);
ABI_OFFSET(vdev_settings, args, 4097);
ABI_OFFSET(vdev_settings, mtu, 20482);
ABI_OFFSET(vdev_settings, queues, 20484);
ABI_FINGERPRINT(vdev_settings, 0xdf6c744e);
