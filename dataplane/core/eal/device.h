/* What stays the same for the life of the process. */
#pragma once

#include "../api/evpipe.h"
#include <rte_mempool.h>

/* The workers, and the scheduler's own thread. */
#define MAX_THREADS (MAX_WORKERS + 1)
#define MAX_DEQUEUE_DEPTH 128

struct device {
    struct evpipe_device settings;
    const struct scheduler *scheduler;
    /* NULL with vectors off. */
    struct rte_mempool *vector_pool;
    unsigned threads;
    /* Set when there is exactly one CPU for each thread. Among more, the kernel knows better which are free. */
    bool pinned;
    uint32_t cpus[MAX_THREADS + 1];
    /* With fewer CPUs than threads, a thread that waits must let the others run. */
    /*
     * Threads are then preempted inside DPDK's rings. In an ordinary ring the others claim places behind such a thread
     * and spin, and the queue that this forms never clears. So shared rings must then let in one thread at a time.
     */
    bool short_of_cpus;
};

extern struct device device;
