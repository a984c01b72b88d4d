/* Mbufs in which a stray access is detected. By itself, ASan treats a whole mempool as one valid block. */
#pragma once

#include "../../../dataplane/core/packet/packet.h"
#include <stdbool.h>

#define BUFFERS 1024

/*
 * Each mbuf ends at a guard page, which also catches code that ASan does not instrument: JIT-compiled filters, libpcap
 * and DPDK's libraries.
 */
struct rte_mempool *buffers_create_pool(void);

/*
 * Builds a chain whose first segment holds at most `first_bytes`. With `at_end`, each segment's data ends right at its
 * guard page.
 */
struct rte_mbuf *buffers_fill(const uint8_t *frame, uint32_t bytes, uint32_t first_bytes, bool at_end);

/* Poisons everything but the packets' data, and `headroom` bytes before each packet, until buffers_unpoison(). */
void buffers_poison(struct rte_mbuf *const *packets, uint16_t count, uint16_t headroom);
void buffers_unpoison(void);

/* Aborts unless the packet's lengths and segment count are consistent, and none of its mbufs is shared. */
void buffers_check(const struct rte_mbuf *packet);
