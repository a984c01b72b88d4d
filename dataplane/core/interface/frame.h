/* A received frame that is not in an mbuf yet. Its body is still in a file's buffer or the kernel's ring. */
#pragma once

#include <stdint.h>

struct frame {
    /* Bytes to put before the body: a missing Ethernet header, or the MAC addresses and a stripped VLAN tag. */
    uint8_t head[16];
    uint32_t head_bytes;
    uint32_t body_bytes;
    const uint8_t *body;
    /* How many bytes the capture's snap length cut off. */
    uint32_t uncaptured_bytes;
    uint64_t captured_at_ns;
};

/* Reads a big-endian header field at any alignment. */
static inline uint16_t read_be16(const uint8_t *at) {
    return at[0] << 8 | at[1];
}
