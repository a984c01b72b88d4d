#include "idle.h"
#include "../receive/intake.h"
#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>

/* Sleeping and waking costs about this much, so a shorter gap is not worth it. */
#define SPIN_NS 50000
/* Nobody wakes a thread for an event from the scheduler, so this bounds the delay at each hop. */
#define LONGEST_NAP_NS 100000
/* The first worker watches the interfaces and wakes the others, which stir only to show that they are not stuck. */
#define OFF_WATCH_NS UINT64_C(100000000)

static void doze(struct idleness *idleness, uint64_t idle_ns) {
    struct thread *thread = idleness->thread;
    struct evpipe_graph *graph = thread->graph;
    struct pollfd wakers[1 + MAX_SOURCES] = {{.fd = thread->wake_fd, .events = POLLIN}};
    nfds_t count = 1;
    /* Backing off with the length of the lull keeps the delay in proportion to it. */
    bool keeps_watch = thread->index == 0;
    uint64_t ns = RTE_MIN(idle_ns / 2, keeps_watch ? device.settings.max_sleep_us * UINT64_C(1000) : OFF_WATCH_NS);

    /* The bit is set before the look, so whoever brings packets after the look sees the bit. */
    uint64_t bit = RTE_BIT64(thread->index);
    bool sleeps = graph_is_empty(graph);
    if (sleeps) {
        atomic_fetch_or(&graph->sleepers, bit);
        atomic_thread_fence(memory_order_seq_cst);
    }
    if (!sleeps || graph->phase != PHASE_RUNNING || !graph_is_empty(graph))
        ns = RTE_MIN(ns, (uint64_t)LONGEST_NAP_NS);
    /* An interface that woke the thread for nothing, as one that is down does, sits the next sleep out. */
    if (sleeps && keeps_watch && !idleness->woken_by_interface)
        count += sources_list_wakers(graph, wakers + 1);

    int ready = ppoll(wakers, count, &(struct timespec){(time_t)(ns / 1000000000), (long)(ns % 1000000000)}, NULL);
    if (sleeps)
        atomic_fetch_and(&graph->sleepers, ~bit);
    idleness->woken_by_interface = ready > 0 && !wakers[0].revents;
    if (ready > 0 && wakers[0].revents) {
        eventfd_read(thread->wake_fd, &(eventfd_t){0});
        idleness->since_ns = monotonic_ns();
    }
}

void idle_after_turn(struct idleness *idleness, bool had_work) {
    struct thread *thread = idleness->thread;
    atomic_store_explicit(&thread->turns, counter_read(&thread->turns) + 1, memory_order_release);
    if (had_work) {
        idleness->since_ns = 0;
        idleness->woken_by_interface = false;
        atomic_store_explicit(&thread->last_busy_ns, STILL_BUSY, memory_order_relaxed);
        return;
    }
    uint64_t now = monotonic_ns();
    if (!idleness->since_ns)
        idleness->since_ns = now;
    if (LIVE(thread->last_busy_ns) == STILL_BUSY)
        atomic_store_explicit(&thread->last_busy_ns, now, memory_order_relaxed);
    if (now - idleness->since_ns >= SPIN_NS && device.settings.max_sleep_us)
        doze(idleness, now - idleness->since_ns);
    else if (thread->graph->lane_count)
        sched_yield(); /* A stage's own threads have no CPU set aside, and may be waiting for this one. */
    else
        pause_or_yield();
}
