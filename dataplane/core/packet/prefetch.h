/* A packet may be in another core's cache. Prefetching many packets at once overlaps the cache misses. */
#pragma once

#include <rte_common.h>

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
