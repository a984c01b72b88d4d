#include "wake.h"
#include <rte_pause.h>
#include <sched.h>
#include <sys/eventfd.h>

void pause_or_yield(void) {
    if (device.oversubscribed)
        sched_yield();
    else
        rte_pause();
}

void graph_wake_sleepers(struct evpipe_graph *graph) {
    atomic_thread_fence(memory_order_seq_cst);
    if (!LOAD_RELAXED(graph->sleepers))
        return;
    for (uint64_t sleepers = atomic_exchange(&graph->sleepers, 0); sleepers; sleepers &= sleepers - 1)
        eventfd_write(graph->threads[__builtin_ctzll(sleepers)].wake_fd, 1);
}
