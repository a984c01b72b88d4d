#include "scheduler.h"

struct scheduler_layout scheduler_layout;

void scheduler_enqueue_all(uint8_t port, const struct rte_event *events, uint16_t count) {
    for (uint16_t sent = 0; sent < count;) {
        uint16_t some = (uint16_t)RTE_MIN((uint32_t)(count - sent), device.settings.enqueue_depth);
        uint16_t taken = device.scheduler->enqueue(port, events + sent, some);
        sent += taken;
        if (likely(taken))
            continue;
        /* A service needs an lcore id, which script threads lack. */
        if (device.scheduler->tick && rte_lcore_id() != LCORE_ID_ANY)
            device.scheduler->tick();
        pause_or_yield();
    }
}
