/* The state that stays the same for the life of the process. */
#pragma once

#include "../api/evpipe.h"
#include <rte_mempool.h>

/* One thread for each worker, and one for a scheduler that has a thread of its own. */
#define MAX_THREADS (MAX_WORKERS + 1)
#define MAX_DEQUEUE_DEPTH 128

struct device {
    struct evpipe_device settings;
    const struct scheduler *scheduler;
    /* NULL if event vectors are turned off. */
    struct rte_mempool *vector_pool;
    unsigned threads;
    /* Where the threads start. The agent finds them by their names, and moves them if the cpuset changes. */
    bool pinned;
    uint32_t cpus[MAX_THREADS];
    /*
     * There are fewer CPUs than threads, so a thread that waits must yield its CPU.
     *
     * A thread may then also be preempted in the middle of a ring operation. In a default rte_ring, the other threads
     * reserve slots behind the preempted one and spin, and that convoy never clears. Shared rings must therefore admit
     * only one thread at a time.
     */
    bool oversubscribed;
};

extern struct device device;
