#pragma once

#include <linux/virtio_net.h>
#include <stdint.h>

/* Fills in the transport checksum that a sending kernel left to the NIC, if `offload` says that there is one. */
void checksum_finish(uint8_t *frame, uint32_t length, const struct virtio_net_hdr *offload);
