/* Generated from dataplane/interfaces/vdev/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct vdev_settings {
    char name[4097];
    char args[16385];
    uint16_t receive_queues;
    /* With 0, the port keeps its driver's default. */
    uint16_t mtu;
};
ABI_SIZE(vdev_settings, 20486);
ABI_OFFSET(vdev_settings, args, 4097);
ABI_OFFSET(vdev_settings, receive_queues, 20482);
ABI_OFFSET(vdev_settings, mtu, 20484);
ABI_FINGERPRINT(vdev_settings, 0x80a4d43c);
