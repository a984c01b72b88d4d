/*
 * The threads of the packet path, which last for the life of the process, and the little that they share. While packets
 * run to completion at a steady load, the threads only read the shared fields.
 */
#pragma once

#include "dispatch.h"

#define STILL_BUSY UINT64_MAX

/* The state of a worker, or of the scheduler's thread, that other threads can read. */
struct thread {
    unsigned index;
    pthread_t id;
    bool joinable;
    int wake_fd;
    counter turns __rte_cache_aligned;
    counter packets, busy_cycles;
    /* When the thread received its first packet. And when it last had work, or STILL_BUSY. */
    _Atomic uint64_t first_packet_ns, last_busy_ns;
    counter source_counters[MAX_SOURCES][EVPIPE_SOURCE_COUNTER_COUNT];
};

struct threads {
    atomic_bool stopping;
    _Atomic(const struct dispatch *) dispatch;
    _Atomic enum evpipe_scheduler scheduler_state;
    /* Each thread reports a quiescent state after each turn of its loop, and is offline while it sleeps. */
    struct rte_rcu_qsbr *rcu;

    /* Each of these masks has a bit for each thread. */

    /* The thread has packets in the scheduler. While no bit is set, nobody polls the scheduler. */
    _Atomic uint64_t scheduling __rte_cache_aligned;
    /* The thread is in a long sleep, and must be woken when the scheduler gets packets. */
    _Atomic uint64_t sleeping __rte_cache_aligned;
    /* The thread has lately had time to spare. */
    _Atomic uint64_t underused __rte_cache_aligned;
    /* The thread has nothing to do right now, although the scheduler has packets. */
    _Atomic uint64_t starved __rte_cache_aligned;

    struct thread all[MAX_THREADS];
};

extern struct threads threads;

/* Sets or clears a thread's bit. The mask's cache line is written only if the bit changes. */
static inline void thread_mask_set(_Atomic uint64_t *mask, const struct thread *thread, bool value) {
    uint64_t bit = RTE_BIT64(thread->index);
    if (!(atomic_load_explicit(mask, memory_order_relaxed) & bit) == value)
        atomic_fetch_xor(mask, bit);
}

/* Wakes the threads that are in a long sleep. Call this after setting a bit in `scheduling`. */
void threads_wake_sleepers(void);
/* Makes every thread take another turn soon. The agent calls this after a change that the threads must act on. */
void threads_wake_all(void);

/* One step of a short busy-wait. Yields the CPU if there are fewer CPUs than threads. */
void pause_or_yield(void);
