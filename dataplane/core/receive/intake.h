/* Intake is one worker's side of receiving: its Rx queues, its backlogs, and the receivers that they belong to. */
#pragma once

#include "../graph/threads.h"
#include "load.h"

struct rx_queue {
    const struct source *source;
    counter *counters;
    uint16_t index;
    /* The mbufs for each packet of the last burst, rounded up. */
    uint16_t buffers_per_packet;
    /* A busy worker leaves a queue that was empty alone until this time. */
    uint64_t next_poll;
};

struct intake {
    struct thread *thread;
    /* These two are read once in each turn of the worker's loop. */
    const struct dispatch *dispatch;
    enum evpipe_scheduler scheduler_state;
    uint64_t dispatch_version;
    struct load load;
    /* When a Pipeline last finished rebalancing. */
    uint64_t rebalanced_at;
    uint32_t queue_count, next_queue, backlog_count, receiver_count;
    struct rx_queue queues[MAX_SOURCES * MAX_INTERFACE_QUEUES];
    struct backlog *backlogs[2 * MAX_INGRESS];
    /* The share of each of the backlogs. */
    struct share *shares[2 * MAX_INGRESS];
    struct receiver *receivers[MAX_GRAPHS];
};

/* Picks up the agent's changes. Call this at the start of each turn. */
void intake_refresh(struct intake *);

/* Reads how far the scheduled packets have got, and decides whether the worker needs the others' help. */
void intake_end_turn(struct intake *, uint64_t now, bool had_work);

static inline bool intake_may_schedule(const struct intake *intake, const struct evpipe_graph *graph) {
    return intake->scheduler_state == EVPIPE_SCHEDULER_OPEN &&
           atomic_load_explicit(&graph->is_attached, memory_order_acquire);
}

/* Returns false while the graph waits for its predecessor to drain, or for a scheduler that it cannot do without. */
static inline bool intake_may_run(const struct intake *intake, const struct evpipe_graph *graph) {
    return atomic_load_explicit(&graph->phase, memory_order_acquire) != EVPIPE_PHASE_WAITING &&
           (graph->shape.runs_to_completion || intake_may_schedule(intake, graph));
}

/* Returns how many of the receiver's mbufs are in the scheduler, and records what those that have left cost. */
uint32_t intake_in_flight(struct intake *, struct receiver *);

/*
 * Chooses between the scheduler and running to completion, and sets `is_scheduled`. Returns false if nothing may be
 * admitted yet, which is also so while packets that later ones would overtake are still in the scheduler.
 */
bool intake_choose_path(struct intake *, struct receiver *);

/* Returns the most mbufs that the receiver may have in the scheduler. */
uint32_t receiver_window(const struct receiver *);

/*
 * Takes room in the graph's window for mbufs that are about to be enqueued. Returns false if there is too little. A
 * packet that is longer than the whole window may enter alone.
 */
bool intake_reserve_window(struct intake *, struct receiver *, uint32_t buffers);
