#pragma once

#include <linux/virtio_net.h>
#include <stdint.h>

/* Fills in the transport checksum that a sending kernel left to the NIC, if `offload` says that there is one. */
void checksum_finish(uint8_t *frame, uint32_t length, const struct virtio_net_hdr *offload);
/*
 * The same where nothing says so, as with XDP on veth. Such a TCP or UDP checksum is known by its holding just the sum
 * of the pseudo-header. A right checksum that happens to equal that sum comes out as it was.
 */
void checksum_finish_if_begun(uint8_t *frame, uint32_t length);
