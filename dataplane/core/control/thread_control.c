/* Starts, stops and watches the threads of the packet path. */
#include "../base/cache_lines.h"
#include "../base/error.h"
#include "../base/thread_start.h"
#include "../scheduler/scheduler.h"
#include "../worker/worker.h"
#include "waiting.h"
#include <rte_lcore.h>
#include <rte_rcu_qsbr.h>
#include <semaphore.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>

#define TIMER_SLACK_NS 1000

static sem_t thread_ready;
static atomic_bool all_registered;

static void *run_thread(void *argument) {
    struct thread *thread = argument;
    bool is_worker = thread->index < device.settings.workers;
    char name[16];
    snprintf(name, sizeof name, is_worker ? "worker-%u" : "scheduler", thread->index % MAX_THREADS);
    pthread_setname_np(pthread_self(), name);
    prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NS);

    /* Mempool caches and services need an lcore id. */
    bool is_registered = rte_thread_register() == 0;
    if (!is_registered)
        all_registered = false;
    sem_post(&thread_ready);
    if (!is_registered)
        return NULL;
    rte_rcu_qsbr_thread_online(threads.rcu, thread->index);
    (is_worker ? worker_run : device.scheduler->run)(thread);
    rte_rcu_qsbr_thread_offline(threads.rcu, thread->index);
    rte_thread_unregister();
    return NULL;
}

static int start_thread(struct thread *thread) {
    if ((thread->wake_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0)
        return fail("cannot create an eventfd for a thread: %m");
    rte_rcu_qsbr_thread_register(threads.rcu, thread->index);
    if (thread_start(&thread->id, run_thread, thread) < 0)
        return -1;
    thread->joinable = true;
    while (sem_wait(&thread_ready) < 0)
        ;
    if (!all_registered)
        return fail("DPDK has too few lcore ids for %u threads", device.threads);

    /* Pinning may fail if the container's cpuset has changed. The thread then runs on any CPU of the new set. */
    if (device.pinned) {
        cpu_set_t cpu;
        CPU_ZERO(&cpu);
        CPU_SET(device.cpus[thread->index], &cpu);
        pthread_setaffinity_np(thread->id, sizeof cpu, &cpu);
    }
    return 0;
}

int evpipe_threads_start(void) {
    if (!(threads.rcu = allocate_cache_aligned(rte_rcu_qsbr_get_memsize(MAX_THREADS))))
        return fail("there is no memory for the threads");
    rte_rcu_qsbr_init(threads.rcu, MAX_THREADS);
    evpipe_dispatch(NULL, 0, 0, 0);
    sem_init(&thread_ready, 0, 0);
    all_registered = true;
    threads.underused = RTE_BIT64(device.settings.workers) - 1;
    for (unsigned i = 0; i < device.threads; i++) {
        threads.all[i].index = i;
        if (start_thread(&threads.all[i]) < 0) {
            evpipe_threads_stop();
            return -1;
        }
    }
    return 0;
}

void evpipe_threads_stop(void) {
    threads.stopping = true;
    threads_wake_all();
    for (struct thread *thread = threads.all; thread < threads.all + device.threads; thread++) {
        if (thread->joinable)
            pthread_join(thread->id, NULL);
        thread->joinable = false;
    }
}

uint64_t evpipe_grace_period_start(void) {
    /* This pairs with the fence of a thread that comes online, which otherwise might miss what the agent has written.
     */
    atomic_thread_fence(memory_order_seq_cst);
    return rte_rcu_qsbr_start(threads.rcu);
}

static bool grace_period_has_ended(const void *token) {
    return rte_rcu_qsbr_check(threads.rcu, *(const uint64_t *)token, false);
}

bool evpipe_grace_period_wait(uint64_t token, uint32_t wait_us) {
    return wait_until(grace_period_has_ended, &token, wait_us);
}

void evpipe_worker_progress(uint32_t worker, struct evpipe_worker_progress *progress) {
    const struct thread *thread = &threads.all[worker];
    progress->packets = counter_read(&thread->packets);
    progress->turns = counter_read(&thread->turns);
    progress->busy_cycles = counter_read(&thread->busy_cycles);
}

double evpipe_cycles_per_second(void) {
    return (double)rte_get_timer_hz();
}

double evpipe_traffic_seconds(void) {
    uint64_t first = UINT64_MAX, last = 0;
    for (const struct thread *thread = threads.all; thread < threads.all + device.settings.workers; thread++) {
        uint64_t began = thread->first_packet_ns, busy_until = thread->last_busy_ns;
        first = began && began < first ? began : first;
        last = RTE_MAX(last, busy_until == STILL_BUSY ? monotonic_ns() : busy_until);
    }
    return last > first ? (double)(last - first) / 1e9 : 0;
}
