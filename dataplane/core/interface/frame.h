/* A frame on its way in, in bytes that a file's buffer or the kernel's ring still owns. */
#pragma once

#include <stdint.h>

struct frame {
    /* What goes before the body: an Ethernet header that it lacks, or a VLAN tag that was taken out. */
    uint8_t head[16];
    uint32_t head_bytes;
    uint32_t body_bytes;
    const uint8_t *body;
    uint32_t uncaptured_bytes;
    uint64_t captured_at_ns;
};
