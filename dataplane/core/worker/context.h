/* What a worker is running at the moment, and the output that it has not sent yet. */
#pragma once

#include "../graph/events.h"
#include "../graph/threads.h"
#include "../transmit/tx_buffer.h"

struct worker_context {
    struct thread *thread;
    /* The receiver whose packets the worker is running, and the worker's counters in that graph. */
    struct receiver *receiver;
    counter *counters;
    /* The packets came out of the scheduler, and go back into it for their next hop, with this priority. */
    bool is_scheduled;
    uint8_t priority;
    /* The mbufs of the packets that were dropped, consumed or held, and the cycles that the stages took. */
    uint32_t finished_buffers;
    uint64_t stage_cycles;

    uint8_t port;
    uint16_t output_count;
    /*
     * Holds one FORWARD or RELEASE for each dequeued event, in the same order, because event_sw matches them by
     * position. New events, for packets that were split off or took an exit, come before the RELEASE of their original
     * event.
     */
    struct rte_event output_events[MAX_BURST];
    struct tx_buffers tx_buffers;
};

static inline struct event_origin worker_origin(const struct worker_context *worker) {
    return (struct event_origin){worker->receiver, worker->priority};
}

/* Starts work on a receiver's packets. The Tx buffers must be empty. */
static inline void worker_begin(struct worker_context *worker, struct receiver *receiver, bool is_scheduled) {
    worker->tx_buffers.receiver = worker->receiver = receiver;
    worker->tx_buffers.counters = worker->counters = receiver->graph->counters[worker->thread->index];
    worker->is_scheduled = is_scheduled;
    worker->tx_buffers.finished_buffers = worker->finished_buffers = 0;
    worker->stage_cycles = 0;
}

/* Transmits, and only then enqueues and releases the events, which keeps each flow in order up to the wire. */
void worker_flush_output(struct worker_context *);

/* Returns room for `count` events. The caller adds the number that it has filled in to `output_count`. */
static inline struct rte_event *worker_reserve_output(struct worker_context *worker, uint16_t count) {
    if (worker->output_count + count > (int)RTE_DIM(worker->output_events))
        worker_flush_output(worker);
    return worker->output_events + worker->output_count;
}
