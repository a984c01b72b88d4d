#include "idle.h"
#include "../base/clock.h"
#include "../receive/sources.h"
#include "../receive/timers.h"
#include <rte_rcu_qsbr.h>
#include <sched.h>
#include <sys/eventfd.h>

/* Sleeping and waking cost about this much, so a thread spins through shorter gaps. */
#define SPIN_NS 50000
/* The scheduler does not wake a thread when it has an event for it, so this limits the delay at each hop. */
#define MAX_IN_FLIGHT_SLEEP_NS UINT64_C(100000)
/* A thread with no Rx queue is woken when there is work. It wakes by itself only to show that it is not stuck. */
#define MAX_STANDBY_SLEEP_NS UINT64_C(100000000)

static uint64_t max_sleep_ns(const struct intake *intake) {
    if (!intake)
        return MAX_STANDBY_SLEEP_NS;
    uint64_t ns = intake->queue_count ? device.settings.max_sleep_us * UINT64_C(1000) : MAX_STANDBY_SLEEP_NS;
    uint64_t now = rte_get_timer_cycles(), due = timers_next_due(intake);
    double until_due = due > now ? (double)(due - now) * 1e9 / (double)rte_get_timer_hz() : SPIN_NS;
    return until_due < (double)ns ? (uint64_t)until_due : ns;
}

static void sleep_while_idle(struct idle_state *idle, uint64_t idle_ns) {
    struct thread *thread = idle->thread;
    struct pollfd wake_fds[1 + RTE_DIM(idle->intake->queues)];
    wake_fds[0] = (struct pollfd){.fd = thread->wake_fd, .events = POLLIN};
    nfds_t count = 1;
    /* After a spurious wake-up, such as from a link that is down, leave the interfaces out of the next poll. */
    if (idle->intake && !idle->woken_by_interface)
        count += sources_list_wake_fds(idle->intake, wake_fds + 1);
    /* The sleep grows with the idle time, which keeps the added latency in proportion to that time. */
    uint64_t ns = RTE_MIN(idle_ns / 2, max_sleep_ns(idle->intake));
    /* The sleep may outlast the period at whose end the worker would have set this. */
    if (idle->intake && ns > MAX_IN_FLIGHT_SLEEP_NS)
        thread_mask_set(&threads.underused, thread, true);

    /* The bit is set before the second check, so a worker that starts scheduling after that check sees the bit. */
    bool is_long = ns > MAX_IN_FLIGHT_SLEEP_NS && !idle->has_events && !LOAD_RELAXED(threads.scheduling);
    if (is_long)
        thread_mask_set(&threads.sleeping, thread, true);
    if (!is_long || threads.scheduling)
        ns = RTE_MIN(ns, MAX_IN_FLIGHT_SLEEP_NS);

    rte_rcu_qsbr_thread_offline(threads.rcu, thread->index);
    int ready = ppoll(wake_fds, count, &(struct timespec){(time_t)(ns / 1000000000), (long)(ns % 1000000000)}, NULL);
    rte_rcu_qsbr_thread_online(threads.rcu, thread->index);
    if (is_long)
        thread_mask_set(&threads.sleeping, thread, false);
    idle->woken_by_interface = ready > 0 && !wake_fds[0].revents;
    if (ready > 0 && wake_fds[0].revents) {
        eventfd_read(thread->wake_fd, &(eventfd_t){0});
        idle->since_ns = monotonic_ns();
    }
}

static void wait_for_work(struct idle_state *idle) {
    struct thread *thread = idle->thread;
    uint64_t now = monotonic_ns();
    if (!idle->since_ns)
        idle->since_ns = now;
    if (LOAD_RELAXED(thread->last_busy_ns) == STILL_BUSY)
        STORE_RELAXED(thread->last_busy_ns, now);
    if (now - idle->since_ns >= SPIN_NS && device.settings.max_sleep_us)
        sleep_while_idle(idle, now - idle->since_ns);
    else if (atomic_load_explicit(&threads.dispatch, memory_order_acquire)->has_script_threads)
        sched_yield(); /* Script threads have no CPUs of their own, and may be waiting for this CPU. */
    else
        pause_or_yield();
}

void idle_after_turn(struct idle_state *idle, bool had_work) {
    struct thread *thread = idle->thread;
    counter_add(&thread->turns, 1);
    if (had_work) {
        idle->since_ns = 0;
        idle->woken_by_interface = false;
        STORE_RELAXED(thread->last_busy_ns, STILL_BUSY);
    } else {
        wait_for_work(idle);
    }
    rte_rcu_qsbr_quiescent(threads.rcu, thread->index);
}
