#pragma once

#include <rte_common.h>
#include <stdlib.h>
#include <string.h>

/* Allocates zeroed memory that shares no cache line with another allocation. Release it with free(). */
static inline void *allocate_cache_aligned(size_t bytes) {
    bytes = RTE_CACHE_LINE_ROUNDUP(bytes + 1);
    void *memory = aligned_alloc(RTE_CACHE_LINE_SIZE, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}
