/* Starts and stops a graph's threads. */
#include "../base/error.h"
#include "../base/thread_start.h"
#include "../graph/graph.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"
#include "../worker/idle.h"
#include "../worker/worker.h"
#include <rte_lcore.h>
#include <semaphore.h>
#include <sys/prctl.h>

#define TIMER_SLACK_NS 1000

/* No thread receives a packet until all threads have started, so a failed start leaves nothing to drain. */
static sem_t thread_ready, may_run;
static atomic_bool all_registered;

static void *run_thread(void *argument) {
    struct thread *thread = argument;
    bool is_worker = thread->index < device.settings.workers;
    char name[16];
    snprintf(name, sizeof name, is_worker ? "worker-%u" : "scheduler", thread->index % MAX_THREADS);
    pthread_setname_np(pthread_self(), name);
    prctl(PR_SET_TIMERSLACK, TIMER_SLACK_NS);

    /* Mempool caches and services need an lcore id. */
    if (rte_thread_register() < 0)
        all_registered = false;
    sem_post(&thread_ready);
    while (sem_wait(&may_run) < 0)
        ;
    if (thread->graph->phase != PHASE_ENDED)
        (is_worker ? worker_run : device.scheduler->run)(thread);
    rte_thread_unregister();
    return NULL;
}

static int start_thread(struct thread *thread) {
    if (thread_start(&thread->id, run_thread, thread) < 0)
        return -1;
    thread->joinable = true;

    /* Pinning may fail if the container's cpuset has changed. The thread then runs on any CPU of the new set. */
    if (device.pinned) {
        cpu_set_t cpu;
        CPU_ZERO(&cpu);
        CPU_SET(device.cpus[thread->index], &cpu);
        pthread_setaffinity_np(thread->id, sizeof cpu, &cpu);
    }
    return 0;
}

/* Joins the threads and stops the scheduler. Returns false at the deadline, or waits forever if that is NULL. */
static bool end_graph(struct evpipe_graph *graph, const struct timespec *deadline) {
    for (struct thread *thread = graph->threads; thread < graph->threads + device.threads; thread++) {
        if (!thread->joinable)
            continue;
        if (deadline ? pthread_clockjoin_np(thread->id, NULL, CLOCK_MONOTONIC, deadline)
                     : pthread_join(thread->id, NULL))
            return false;
        thread->joinable = false;
    }
    if (graph->scheduler_started) {
        script_ports_detach(graph);
        device.scheduler->stop();
    }
    graph->scheduler_started = false;
    return true;
}

int evpipe_graph_start(struct evpipe_graph *graph) {
    if (device.scheduler->start(graph) < 0) {
        device.scheduler->stop();
        return -1;
    }
    graph->scheduler_started = true;
    script_ports_attach(graph);
    sem_init(&thread_ready, 0, 0);
    sem_init(&may_run, 0, 0);
    all_registered = true;

    unsigned started = 0;
    while (started < device.threads && start_thread(&graph->threads[started]) == 0)
        started++;
    for (unsigned waiting = started; waiting > 0;)
        waiting -= sem_wait(&thread_ready) == 0;
    if (!all_registered)
        fail("DPDK has too few lcore ids for %u threads", device.threads);
    bool running = all_registered && started == device.threads;
    graph->phase = running ? PHASE_RUNNING : PHASE_ENDED;
    for (unsigned i = 0; i < started; i++)
        sem_post(&may_run);
    if (!running)
        end_graph(graph, NULL);
    return running ? 0 : -1;
}

bool evpipe_graph_drain(struct evpipe_graph *graph, uint32_t wait_ms) {
    enum phase running = PHASE_RUNNING;
    if (atomic_compare_exchange_strong(&graph->phase, &running, PHASE_DRAINING))
        graph_wake_sleepers(graph);
    uint64_t deadline_ns = monotonic_ns() + wait_ms * UINT64_C(1000000);
    return end_graph(graph, &(struct timespec){(time_t)(deadline_ns / 1000000000), (long)(deadline_ns % 1000000000)});
}
