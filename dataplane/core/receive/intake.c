#include "intake.h"

/* The most work, in cycles, that a vector and a window may hold. This bounds latency, and the length of a drain. */
#define VECTOR_CYCLES 32768
#define WINDOW_CYCLES_PER_WORKER 1000000
#define MIN_WINDOW_PER_WORKER 4u
/* A sample of scheduled packets covers several windows, because their cycles are counted before the packets leave. */
#define WINDOWS_PER_SAMPLE 4

/*
 * Moving a packet to another core costs a few hundred cycles in cache misses and scheduling, so cheaper stages gain
 * nothing from more workers. The second figure is lower, so that a Pipeline near the limit does not keep switching.
 */
#define MIN_CYCLES_TO_SCHEDULE 500
#define MIN_CYCLES_TO_STAY_SCHEDULED 400

static void list_queues(struct intake *intake) {
    const struct dispatch *dispatch = intake->dispatch;
    intake->queue_count = intake->next_queue = 0;
    for (uint32_t i = 0; i < dispatch->source_count; i++) {
        const struct source *source = &dispatch->sources[i];
        for (uint16_t queue = 0; source->is_polled && queue < source->interface->receive_queues; queue++)
            if (source_worker(source, queue) == intake->thread->index)
                intake->queues[intake->queue_count++] =
                    (struct rx_queue){.source = source,
                                      .counters = intake->thread->source_counters[i],
                                      .index = queue,
                                      .buffers_per_packet = 1};
    }
}

static void list_backlogs(struct intake *intake) {
    uint32_t worker = intake->thread->index;
    intake->backlog_count = intake->receiver_count = 0;
    for (uint32_t i = 0; i < intake->dispatch->graph_count; i++) {
        struct evpipe_graph *graph = intake->dispatch->graphs[i];
        if (graph->receivers[worker])
            intake->receivers[intake->receiver_count++] = graph->receivers[worker];
        for (const struct ingress *entry = graph->ingress; entry < graph->ingress + graph->ingress_count; entry++) {
            if (!entry->backlogs[worker])
                continue;
            intake->shares[intake->backlog_count] = &entry->backlogs[worker]->share;
            intake->backlogs[intake->backlog_count++] = entry->backlogs[worker];
        }
    }
}

void intake_refresh(struct intake *intake) {
    intake->scheduler_state = atomic_load_explicit(&threads.scheduler_state, memory_order_acquire);
    intake->dispatch = atomic_load_explicit(&threads.dispatch, memory_order_acquire);
    if (likely(intake->dispatch->version == intake->dispatch_version))
        return;
    intake->dispatch_version = intake->dispatch->version;
    list_queues(intake);
    list_backlogs(intake);
}

uint32_t intake_in_flight(struct intake *intake, struct receiver *receiver) {
    uint64_t finished = atomic_load_explicit(&receiver->results.finished, memory_order_acquire);
    uint64_t cycles = LOAD_RELAXED(receiver->results.cycles),
             stage_cycles = LOAD_RELAXED(receiver->results.stage_cycles);
    intake->load.own_cycles += cycles - receiver->seen.cycles;
    cost_record(&receiver->cost, (int64_t)(finished - receiver->seen.finished), cycles - receiver->seen.cycles,
                stage_cycles - receiver->seen.stage_cycles,
                (uint64_t)WINDOWS_PER_SAMPLE * WINDOW_CYCLES_PER_WORKER * device.settings.workers);
    receiver->seen.finished = finished;
    receiver->seen.cycles = cycles;
    receiver->seen.stage_cycles = stage_cycles;
    return (uint32_t)(receiver->admitted - finished);
}

void intake_end_turn(struct intake *intake, uint64_t now, bool had_work) {
    bool is_due = load_period_has_ended(&intake->load, now);
    if ((is_due || !had_work) && LOAD_RELAXED(threads.scheduling) & RTE_BIT64(intake->thread->index)) {
        bool has_any = false;
        for (uint32_t i = 0; i < intake->receiver_count; i++)
            has_any |= intake->receivers[i]->is_scheduled && intake_in_flight(intake, intake->receivers[i]);
        thread_mask_set(&threads.scheduling, intake->thread, has_any);
    }
    if (is_due)
        load_start_period(&intake->load, intake->thread, intake->dispatch->has_unequal_shares, now);
}

static bool wants_scheduler(const struct intake *intake, const struct receiver *receiver) {
    uint64_t min_cycles = receiver->is_scheduled ? MIN_CYCLES_TO_STAY_SCHEDULED : MIN_CYCLES_TO_SCHEDULE;
    return !receiver->graph->shape.runs_to_completion ||
           (intake->load.needs_help && receiver->cost.estimate.stages >= min_cycles &&
            intake_may_schedule(intake, receiver->graph));
}

bool intake_choose_path(struct intake *intake, struct receiver *receiver) {
    const struct evpipe_graph *graph = receiver->graph;
    if (unlikely(!intake_may_run(intake, graph)))
        return false;
    uint32_t version = atomic_load_explicit(&graph->settings_version, memory_order_acquire);
    if (unlikely(receiver->settings_version != version)) {
        receiver->settings_version = version;
        cost_reset(&receiver->cost, LOAD_RELAXED(graph->cycles_per_packet));
    }
    if (wants_scheduler(intake, receiver)) {
        uint32_t size = cost_buffers_within(&receiver->cost, VECTOR_CYCLES, LOAD_RELAXED(graph->vector_size));
        if (size != LOAD_RELAXED(receiver->vector_size))
            STORE_RELAXED(receiver->vector_size, size);
        return receiver->is_scheduled = true;
    }
    if (unlikely(receiver->is_scheduled) && intake_in_flight(intake, receiver))
        return false;
    receiver->is_scheduled = false;
    return true;
}

uint32_t receiver_window(const struct receiver *receiver) {
    uint32_t workers = device.settings.workers, planned = LOAD_RELAXED(receiver->graph->window);
    uint32_t measured = cost_buffers_within(&receiver->cost, (uint64_t)WINDOW_CYCLES_PER_WORKER * workers, planned);
    uint32_t min = RTE_MIN(MIN_WINDOW_PER_WORKER * workers, planned);
    return RTE_MAX(measured, min);
}

bool intake_reserve_window(struct intake *intake, struct receiver *receiver, uint32_t buffers) {
    struct evpipe_graph *graph = receiver->graph;
    uint32_t in_flight = LOAD_RELAXED(graph->in_flight);
    do {
        if (in_flight && in_flight + buffers > LOAD_RELAXED(graph->window))
            return false;
    } while (!atomic_compare_exchange_weak(&graph->in_flight, &in_flight, in_flight + buffers));
    receiver->admitted += buffers;
    if (!(LOAD_RELAXED(threads.scheduling) & RTE_BIT64(intake->thread->index))) {
        thread_mask_set(&threads.scheduling, intake->thread, true);
        threads_wake_sleepers();
    }
    return true;
}
