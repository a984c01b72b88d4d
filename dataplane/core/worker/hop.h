/* Runs a worker's events through their hops' stages, and sends them on to other queues or to interfaces. */
#pragma once

#include "../graph/events.h"
#include "../transmit/tx_buffer.h"

struct worker_context {
    struct thread *thread;
    uint8_t port;
    /* The planner's estimate of the cycles that the current events take. */
    uint64_t cycles;
    /* A worker that got only timer events still counts as idle. */
    bool had_packets;
    uint16_t output_count;
    /*
     * Holds one FORWARD or RELEASE for each dequeued event, in the same order, because event_sw matches them by
     * position. New events, for packets that were split off or took an exit, come before the RELEASE of their original
     * event.
     */
    struct rte_event output_events[2 * MAX_DEQUEUE_DEPTH];
    uint8_t verdicts[MAX_DEQUEUE_DEPTH];
    struct tx_buffers tx_buffers;
};

/* Returns an estimate of the cycles that the events took. */
uint64_t hop_run_events(struct worker_context *, uint8_t port, const struct rte_event *events, uint16_t count);
