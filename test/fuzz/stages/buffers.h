/* Packet buffers in which a stray access shows. ASan alone takes a whole mempool for one valid block. */
#pragma once

#include "../../../dataplane/core/packet/packet.h"
#include <stdbool.h>

#define BUFFERS 1024

/* Each buffer ends at a page that cannot be read, which also stops translated filters, libpcap and DPDK's libraries. */
struct rte_mempool *buffers_create_pool(void);

/* A chain whose first buffer holds at most `first_bytes`. With `at_end`, each part lies right before that page. */
struct rte_mbuf *buffers_fill(const uint8_t *frame, uint32_t bytes, uint32_t first_bytes, bool at_end);

/* Makes ASan refuse all but the packets' bytes, and `headroom` before each packet, until buffers_unpoison(). */
void buffers_poison(struct rte_mbuf *const *packets, uint16_t count, uint16_t headroom);
void buffers_unpoison(void);

/* Aborts unless the packet's lengths and links agree, and it is the only user of its buffers. */
void buffers_check(const struct rte_mbuf *packet);
