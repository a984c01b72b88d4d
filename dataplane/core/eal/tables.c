#include "tables.h"
#include "../base/error.h"
#include "device.h"
#include "dpdk_log.h"
#include <rte_errno.h>
#include <rte_malloc.h>
#include <sys/mman.h>

#define HEAP "tables"
#define PAGE_BYTES ((size_t)2 << 20)

static int heap_socket = -1;

/* The heap is ordinary anonymous memory, because no device reads it. Only the pages that are touched use RAM. */
int tables_socket(void) {
    if (heap_socket >= 0)
        return heap_socket;
    size_t bytes = RTE_ALIGN_FLOOR((size_t)device.settings.table_mebibytes << 20, PAGE_BYTES);
    void *mapped =
        mmap(NULL, bytes + PAGE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED)
        return fail("cannot map the memory for tables: %m");
    void *start = RTE_PTR_ALIGN(mapped, PAGE_BYTES);
    madvise(start, bytes, MADV_HUGEPAGE);
    if (rte_malloc_heap_create(HEAP) == 0 && rte_malloc_heap_memory_add(HEAP, start, bytes, NULL, 0, PAGE_BYTES) == 0)
        return heap_socket = rte_malloc_heap_get_socket(HEAP);
    fail_in_dpdk(rte_errno, "cannot set up the memory for tables");
    rte_malloc_heap_destroy(HEAP);
    munmap(mapped, bytes + PAGE_BYTES);
    return -1;
}

int tables_full(const char *what) {
    /* Discard DPDK's message about the same failure, which would otherwise be logged as well. */
    evpipe_take_log();
    return fail("there is too little table memory for %s: raise the EventDevice's tableMemory from %uMi", what,
                device.settings.table_mebibytes);
}

uint64_t evpipe_tables_in_use(void) {
    struct rte_malloc_socket_stats heap;
    return heap_socket >= 0 && rte_malloc_get_socket_stats(heap_socket, &heap) == 0 ? heap.heap_allocsz_bytes : 0;
}
