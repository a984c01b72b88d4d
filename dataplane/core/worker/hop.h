/* Takes a worker's events through their hops' stages, and on to other queues or interfaces. */
#pragma once

#include "../graph/events.h"
#include "../transmit/tx_buffer.h"

struct workbench {
    struct thread *thread;
    uint8_t port;
    /* The planner's estimate for the events in hand. */
    uint64_t cycles;
    /* Timer events alone leave a worker idle. */
    bool had_packets;
    uint16_t answer_count;
    /*
     * One FORWARD or RELEASE for each event taken, in the same order, because event_sw matches them by position.
     * New events, for what was split off or took an exit, stand before its RELEASE.
     */
    struct rte_event answers[2 * MAX_DEQUEUE_DEPTH];
    uint8_t verdicts[MAX_DEQUEUE_DEPTH];
    struct outbox outbox;
};

/* Returns an estimate of the cycles that it took. */
uint64_t hop_run_events(struct workbench *, uint8_t port, const struct rte_event *events, uint16_t count);
