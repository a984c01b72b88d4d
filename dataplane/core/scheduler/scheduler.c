#include "scheduler.h"
#include "../graph/wake.h"

void scheduler_enqueue_all(struct evpipe_graph *graph, uint8_t port, const struct rte_event *events, uint16_t count) {
    for (uint16_t sent = 0; sent < count;) {
        uint16_t taken = scheduler_enqueue_some(port, events + sent, count - sent);
        sent += taken;
        if (likely(taken))
            continue;
        if (device.scheduler->tick && intake_try_lock(&graph->intake)) {
            device.scheduler->tick();
            intake_unlock(&graph->intake);
        }
        pause_or_yield();
    }
}
