/* The Ethernet and IP headers of generated frames. */
#pragma once

#include "flows.h"

/* Where the transport header starts. */
uint32_t headers_bytes(const struct flows *);

/* Returns the pseudo-header's sum, for the transport's checksum. */
uint32_t headers_write(uint8_t *frame, const struct flows *, const struct endpoints *, bool from_server,
                       uint8_t protocol, uint32_t transport_bytes);

/* Turns a sum of words, as they lie in memory, into an Internet checksum. The sum must be above 0. */
static inline uint16_t checksum_of(uint64_t sum) {
    return (uint16_t)(UINT16_MAX - 1 - (sum - 1) % UINT16_MAX);
}
