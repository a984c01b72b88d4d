#include "threads.h"
#include <rte_pause.h>
#include <sched.h>
#include <sys/eventfd.h>

struct threads threads;

void pause_or_yield(void) {
    if (device.oversubscribed)
        sched_yield();
    else
        rte_pause();
}

void threads_wake_sleepers(void) {
    for (uint64_t sleeping = threads.sleeping; sleeping; sleeping &= sleeping - 1)
        eventfd_write(threads.all[__builtin_ctzll(sleeping)].wake_fd, 1);
}

void threads_wake_all(void) {
    for (unsigned i = 0; i < device.threads; i++)
        if (threads.all[i].joinable)
            eventfd_write(threads.all[i].wake_fd, 1);
}
