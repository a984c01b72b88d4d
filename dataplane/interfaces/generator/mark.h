/* What every generated packet carries. It holds no time, so that a seed always gives the same bytes. */
#pragma once

#include <rte_byteorder.h>
#include <rte_mbuf.h>

struct mark {
    rte_be32_t tag;
    /* Counts the generator's packets, from 1. */
    rte_be64_t serial;
} __attribute__((packed, may_alias));

/*
 * Gives the packet's serial number, or 0 if it has no mark with this tag. `at` is where to look first, and is moved to
 * where the mark was found, since a stage that adds a header to one packet probably does so to the next.
 */
static inline uint64_t mark_read(const struct rte_mbuf *packet, rte_be32_t tag, uint32_t *at) {
    const struct mark *mark = rte_pktmbuf_mtod_offset(packet, const struct mark *, *at);
    if (likely(*at + sizeof *mark <= packet->data_len && mark->tag == tag))
        return rte_be_to_cpu_64(mark->serial);

    uint8_t copy[256];
    uint32_t bytes = RTE_MIN(packet->pkt_len, (uint32_t)sizeof copy);
    const uint8_t *frame = rte_pktmbuf_read(packet, 0, bytes, copy);
    if (!frame || bytes < sizeof *mark || !(mark = memmem(frame, bytes - sizeof mark->serial, &tag, sizeof tag)))
        return 0;
    *at = (uint32_t)((const uint8_t *)mark - frame);
    return rte_be_to_cpu_64(mark->serial);
}
