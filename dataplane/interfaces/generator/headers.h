/* The Ethernet and IP headers of generated frames. */
#pragma once

#include "flows.h"

/* Returns the length of the Ethernet and IP headers, which is the offset of the transport header. */
uint32_t headers_bytes(const struct flows *);

/* Writes the Ethernet and IP headers. Returns the pseudo-header's sum, for the transport's checksum. */
uint32_t headers_write(uint8_t *frame, const struct flows *, const struct endpoints *, bool from_server,
                       uint8_t protocol, uint32_t transport_bytes);

/* Folds a sum of 16-bit words in network byte order into an Internet checksum. The sum must be above 0. */
static inline uint16_t checksum_of(uint64_t sum) {
    return (uint16_t)(UINT16_MAX - 1 - (sum - 1) % UINT16_MAX);
}
