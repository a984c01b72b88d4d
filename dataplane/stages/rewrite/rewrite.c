#include "../../native/stage.h"
#include <rte_ether.h>
#include <stdlib.h>

struct settings {
    uint32_t swap_macs;
};

/* One shuffle where the CPU has it. A buffer always has room for 16 bytes, however short its frame. */
typedef uint8_t header_bytes __attribute__((vector_size(16), aligned(1), may_alias));

static void *create(const struct stage_setup *setup) {
    return stage_copy_settings(setup, sizeof(struct settings));
}

static bool process(void *state, const struct stage_burst *burst) {
    struct rte_mbuf **packets = burst->packets;
    uint16_t count = burst->count;
    const struct settings *settings = state;
    if (!settings->swap_macs)
        return false;
    for (uint16_t i = 0; i < count; i++) {
        if (unlikely(packets[i]->data_len < 2 * RTE_ETHER_ADDR_LEN))
            continue;
        header_bytes *header = rte_pktmbuf_mtod(packets[i], header_bytes *);
        *header = __builtin_shufflevector(*header, *header, 6, 7, 8, 9, 10, 11, 0, 1, 2, 3, 4, 5, 12, 13, 14, 15);
    }
    return false;
}

STAGE_KIND(rewrite) = {.create = create, .destroy = free, .process = process};
