#include "idle.h"
#include "../receive/intake.h"
#include <poll.h>
#include <sched.h>
#include <sys/eventfd.h>

/* Sleeping and waking cost about this much, so a thread spins through shorter gaps. */
#define SPIN_NS 50000
/* The scheduler does not wake a thread when it has an event for it, so this limits the delay at each hop. */
#define MAX_IN_FLIGHT_SLEEP_NS 100000
/*
 * The first worker polls the interfaces and wakes the other threads. They wake by themselves only this often, to show
 * that they are not stuck.
 */
#define MAX_STANDBY_SLEEP_NS UINT64_C(100000000)

static void sleep_while_idle(struct idle_state *idle, uint64_t idle_ns) {
    struct thread *thread = idle->thread;
    struct evpipe_graph *graph = thread->graph;
    struct pollfd wake_fds[1 + MAX_SOURCES] = {{.fd = thread->wake_fd, .events = POLLIN}};
    nfds_t count = 1;
    /* The sleep grows with the idle time, which keeps the added latency in proportion to that time. */
    bool polls_interfaces = thread->index == 0;
    uint64_t ns =
        RTE_MIN(idle_ns / 2, polls_interfaces ? device.settings.max_sleep_us * UINT64_C(1000) : MAX_STANDBY_SLEEP_NS);

    /* The bit is set before the second check, so a thread that accepts packets after that check sees the bit. */
    uint64_t bit = RTE_BIT64(thread->index);
    bool sleeps = graph_is_empty(graph);
    if (sleeps) {
        atomic_fetch_or(&graph->sleepers, bit);
        atomic_thread_fence(memory_order_seq_cst);
    }
    if (!sleeps || graph->phase != PHASE_RUNNING || !graph_is_empty(graph))
        ns = RTE_MIN(ns, (uint64_t)MAX_IN_FLIGHT_SLEEP_NS);
    /* After a spurious wake-up, such as from a link that is down, leave the interfaces out of the next poll. */
    if (sleeps && polls_interfaces && !idle->woken_by_interface)
        count += sources_list_wake_fds(graph, wake_fds + 1);

    int ready = ppoll(wake_fds, count, &(struct timespec){(time_t)(ns / 1000000000), (long)(ns % 1000000000)}, NULL);
    if (sleeps)
        atomic_fetch_and(&graph->sleepers, ~bit);
    idle->woken_by_interface = ready > 0 && !wake_fds[0].revents;
    if (ready > 0 && wake_fds[0].revents) {
        eventfd_read(thread->wake_fd, &(eventfd_t){0});
        idle->since_ns = monotonic_ns();
    }
}

void idle_after_turn(struct idle_state *idle, bool had_work) {
    struct thread *thread = idle->thread;
    atomic_store_explicit(&thread->turns, counter_read(&thread->turns) + 1, memory_order_release);
    if (had_work) {
        idle->since_ns = 0;
        idle->woken_by_interface = false;
        atomic_store_explicit(&thread->last_busy_ns, STILL_BUSY, memory_order_relaxed);
        return;
    }
    uint64_t now = monotonic_ns();
    if (!idle->since_ns)
        idle->since_ns = now;
    if (LOAD_RELAXED(thread->last_busy_ns) == STILL_BUSY)
        atomic_store_explicit(&thread->last_busy_ns, now, memory_order_relaxed);
    if (now - idle->since_ns >= SPIN_NS && device.settings.max_sleep_us)
        sleep_while_idle(idle, now - idle->since_ns);
    else if (thread->graph->script_port_count)
        sched_yield(); /* Script threads have no CPUs of their own, and may be waiting for this CPU. */
    else
        pause_or_yield();
}
