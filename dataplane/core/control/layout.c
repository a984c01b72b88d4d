/*
 * Changes the scheduler's queues and ports. That needs an empty scheduler, because event_sw can stall if a running
 * queue is unlinked, and event_dsw does not support it.
 */
#include "../base/error.h"
#include "../scheduler/scheduler.h"
#include "waiting.h"

static bool is_started;

void evpipe_scheduler_set_state(uint32_t state) {
    threads.scheduler_state = state;
    threads_wake_all();
}

/* Workers take no packets back from script threads while the scheduler is closing, so that count can only rise. */
static bool is_empty(const void *argument __rte_unused) {
    const struct dispatch *dispatch = threads.dispatch;
    for (uint32_t i = 0; i < dispatch->graph_count; i++) {
        uint32_t outside = dispatch->graphs[i]->at_script_threads;
        if (dispatch->graphs[i]->in_flight != outside)
            return false;
    }
    return true;
}

bool evpipe_scheduler_wait_until_empty(uint32_t wait_us) {
    return wait_until(is_empty, NULL, wait_us);
}

void evpipe_scheduler_stop(void) {
    if (is_started)
        device.scheduler->stop();
    is_started = false;
}

int evpipe_scheduler_start(const struct evpipe_queue *queues, uint32_t queue_count, const struct evpipe_port *ports,
                           uint32_t port_count) {
    if (queue_count > MAX_QUEUES || port_count > MAX_PORTS || port_count < device.settings.workers)
        return fail("the scheduler's queues and ports exceed libevpipe's limits");
    scheduler_layout.version++;
    scheduler_layout.queue_count = queue_count;
    scheduler_layout.port_count = port_count;
    for (uint32_t i = 0; i < queue_count; i++)
        scheduler_layout.queues[i] = queues[i];
    memcpy(scheduler_layout.ports, ports, port_count * sizeof *ports);
    is_started = true;
    if (device.scheduler->start(&scheduler_layout) == 0)
        return 0;
    evpipe_scheduler_stop();
    return -1;
}
