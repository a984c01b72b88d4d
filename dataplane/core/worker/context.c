#include "context.h"
#include "../scheduler/scheduler.h"

void worker_flush_output(struct worker_context *worker) {
    tx_buffers_flush(&worker->tx_buffers);
    scheduler_enqueue_all(worker->port, worker->output_events, worker->output_count);
    worker->output_count = 0;
}
