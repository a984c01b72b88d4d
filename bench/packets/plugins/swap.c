/* Swaps MAC addresses as the built-in rewrite does. */
#include "evpipe_stage.h"

typedef uint8_t header_bytes __attribute__((vector_size(16), aligned(1), may_alias));

static void process(void *state, const struct evpipe_burst *burst) {
    (void)state;
    struct evpipe_packet *const *packets = burst->packets;
    for (uint32_t i = 0, count = burst->count; i < count; i++) {
        if (evpipe_length(packets[i]) < sizeof(header_bytes))
            continue;
        header_bytes *header = (header_bytes *)evpipe_bytes(packets[i]);
        *header = __builtin_shufflevector(*header, *header, 6, 7, 8, 9, 10, 11, 0, 1, 2, 3, 4, 5, 12, 13, 14, 15);
    }
}

EVPIPE_STAGE(.process = process);
