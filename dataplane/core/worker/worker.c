#include "worker.h"
#include "../base/clock.h"
#include "../receive/rx_adapter.h"
#include "../receive/script_results.h"
#include "../receive/sources.h"
#include "../scheduler/scheduler.h"
#include "hop.h"
#include "idle.h"
#include "scheduled.h"

/* In a turn, a worker spends about this long on its own packets, and this long on the events of each port. */
#define CYCLES_PER_TURN 200000
/* A worker's own packets may take this many times as long as its events, so that helping others does not starve them.
 */
#define OWN_TIME_FACTOR 3
/* A worker counts as starved after this many empty turns. Before that, its events may still be on their way. */
#define TURNS_UNTIL_STARVED 4

struct worker {
    struct worker_context context;
    struct intake intake;
    struct worker_ports ports;
    uint64_t now;
    /* How long the last turn's events took. */
    uint64_t event_cycles;
    unsigned empty_turns;
    bool was_busy;
};

static void run_timers(struct worker *worker, struct receiver *receiver) {
    uint64_t until = worker->now + CYCLES_PER_TURN;
    for (struct timer timer;
         worker->now < until && (timer = timers_take_due(&worker->intake, receiver, worker->now)).slot;
         worker->now = rte_get_timer_cycles()) {
        if (receiver->is_scheduled) {
            scheduled_enqueue_timer(receiver, timer);
            continue;
        }
        worker_begin(&worker->context, receiver, false);
        hop_run_timer(&worker->context, timer);
        tx_buffers_flush(&worker->context.tx_buffers);
    }
}

static void run_to_completion(struct worker *worker, const struct admission *admission) {
    struct receiver *receiver = admission->backlog->receiver;
    uint64_t began = rte_get_timer_cycles();
    worker_begin(&worker->context, receiver, false);
    hop_run_to_completion(&worker->context, receiver->graph->hops, admission->packets, admission->count);
    tx_buffers_flush(&worker->context.tx_buffers);
    worker->now = rte_get_timer_cycles();
    admission_complete(&worker->intake, admission, worker->now - began, worker->context.stage_cycles);
}

struct progress {
    /* The worker received or admitted packets. And it ran some of them itself. */
    bool moved, ran;
};

/* Polls again after each batch, so that urgent packets need not wait for a whole backlog of others. */
static struct progress serve_own_queues(struct worker *worker) {
    struct intake *intake = &worker->intake;
    struct progress progress = {0};
    uint64_t until = worker->now + RTE_MAX((uint64_t)CYCLES_PER_TURN, OWN_TIME_FACTOR * worker->event_cycles);
    do {
        progress.moved |= sources_poll(intake, worker->now, worker->was_busy || progress.moved);
        if (unlikely(device.settings.dpdk_rx_adapter) && intake->scheduler_state != EVPIPE_SCHEDULER_CLOSED) {
            progress.moved |= intake->thread->index == RX_ADAPTER_WORKER && rx_adapter_run(intake, worker->now);
            break;
        }
        struct admission admission = admit_next(intake, MAX_BURST, worker->now);
        if (!admission.count)
            break;
        progress.moved = true;
        progress.ran |= !admission.is_scheduled;
        if (admission.is_scheduled)
            scheduled_enqueue_packets(&admission);
        else
            run_to_completion(worker, &admission);
    } while (worker->now < until);
    return progress;
}

/* Returns whether the worker got any packets. */
static bool serve_scheduler(struct worker *worker) {
    const struct intake *intake = &worker->intake;
    const struct scheduler *scheduler = device.scheduler;
    bool served = intake->dispatch->has_script_threads && script_results_enqueue(intake);
    if (scheduler->flush)
        scheduler->flush((uint8_t)intake->thread->index);
    if (scheduler->tick)
        scheduler->tick();
    served |= scheduled_serve_ports(&worker->context, &worker->ports, CYCLES_PER_TURN);
    if (intake->dispatch->has_script_threads)
        script_threads_wake(intake);
    return served;
}

/* Returns whether the turn had packets. Timers alone leave a worker idle. */
static bool take_turn(struct worker *worker) {
    struct intake *intake = &worker->intake;
    uint64_t began = worker->now = rte_get_timer_cycles();
    intake_refresh(intake);
    for (uint32_t i = 0; i < intake->receiver_count; i++)
        if (unlikely(timers_need_attention(intake->receivers[i], worker->now)))
            run_timers(worker, intake->receivers[i]);
    struct progress own = serve_own_queues(worker);

    uint64_t events_began = worker->now;
    bool is_scheduling = intake->scheduler_state != EVPIPE_SCHEDULER_CLOSED && LOAD_RELAXED(threads.scheduling);
    bool served = is_scheduling && serve_scheduler(worker), had_work = own.moved || served;
    if (had_work) {
        worker->now = rte_get_timer_cycles();
        counter_add(&intake->thread->busy_cycles, worker->now - began);
    }
    worker->event_cycles = served ? worker->now - events_began : 0;
    bool is_starved = worker->empty_turns >= TURNS_UNTIL_STARVED;
    worker->empty_turns = is_scheduling && !served && !own.ran ? worker->empty_turns + !is_starved : 0;
    if (is_starved != (worker->empty_turns >= TURNS_UNTIL_STARVED))
        thread_mask_set(&threads.starved, intake->thread, !is_starved);
    intake_end_turn(intake, worker->now, had_work);
    /* Under overload, receiving alone would use this worker's whole time slice, while preempted workers hold the
     * events. */
    if (own.moved && !own.ran && !served && device.oversubscribed)
        pause_or_yield();
    return worker->was_busy = had_work;
}

void worker_run(struct thread *thread) {
    struct worker worker = {.context.thread = thread, .intake.thread = thread};
    struct idle_state idle = {.thread = thread, .intake = &worker.intake};
    while (!LOAD_RELAXED(threads.stopping))
        idle_after_turn(&idle, take_turn(&worker));
    if (thread->last_busy_ns == STILL_BUSY)
        thread->last_busy_ns = monotonic_ns();
}
