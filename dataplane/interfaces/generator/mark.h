/* The mark that identifies each generated packet. It has no timestamp, so a seed always gives the same bytes. */
#pragma once

#include "abi.h"
#include <rte_byteorder.h>
#include <rte_mbuf.h>

struct mark {
    rte_be32_t tag;
    /* The generator numbers its packets from 1. */
    rte_be64_t serial;
} __attribute__((packed, may_alias));
_Static_assert(sizeof(struct mark) == MARK_BYTES, "abi.ts must have the size of the mark");

/*
 * Returns the packet's serial number, or 0 if it has no mark with this tag. The search starts at `*offset`, and updates
 * it to where the mark was found, because a stage that adds a header to one packet probably adds it to the next.
 */
static inline uint64_t mark_read(const struct rte_mbuf *packet, rte_be32_t tag, uint32_t *offset) {
    const struct mark *mark = rte_pktmbuf_mtod_offset(packet, const struct mark *, *offset);
    if (likely(*offset + sizeof *mark <= packet->data_len && mark->tag == tag))
        return rte_be_to_cpu_64(mark->serial);

    uint8_t copy[256];
    uint32_t bytes = RTE_MIN(packet->pkt_len, (uint32_t)sizeof copy);
    const uint8_t *frame = rte_pktmbuf_read(packet, 0, bytes, copy);
    if (!frame || bytes < sizeof *mark || !(mark = memmem(frame, bytes - sizeof mark->serial, &tag, sizeof tag)))
        return 0;
    *offset = (uint32_t)((const uint8_t *)mark - frame);
    return rte_be_to_cpu_64(mark->serial);
}
