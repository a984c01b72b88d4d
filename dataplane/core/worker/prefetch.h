/* A packet may be in another core's cache. Prefetching many packets at once overlaps the cache misses. */
#pragma once

#include "../graph/events.h"

static inline void prefetch_to_write(const void *line) {
#ifdef __x86_64__
    /* The compiler does not emit this instruction for DPDK's baseline CPU, although that CPU treats it as a no-op. */
    __asm__("prefetchw %0" : : "m"(*(const char *)line));
#else
    __builtin_prefetch(line, 1);
#endif
}

/* Two cache lines cover a whole mbuf, or the start of a vector. */
static inline void prefetch_two_lines(const void *start) {
    prefetch_to_write(start);
    prefetch_to_write(RTE_PTR_ADD(start, RTE_CACHE_LINE_SIZE));
}

static inline void prefetch_mbufs(const struct rte_event *events, uint16_t count) {
    for (uint16_t i = 0; i < count; i++)
        prefetch_two_lines(events[i].event_ptr);
    for (uint16_t i = 0; i < count; i++)
        for (uint16_t at = 0; event_is_vector(&events[i]) && at < events[i].vec->nb_elem; at++)
            prefetch_two_lines(events[i].vec->mbufs[at]);
}
