#include "queues.h"
#include "../base/clock.h"
#include <sched.h>

/* This is far longer than a NIC takes to complete a burst, and short enough not to overflow the worker's Rx rings. */
#define DRAIN_TIMEOUT_NS 2000000

int queues_to_open(const struct queue_settings *queues, const char *device, uint32_t available) {
    if (queues->is_count_exact && queues->rx_count > available)
        return fail("queues is %u, but %s has only %u: lower queues, or leave it out", queues->rx_count, device,
                    available);
    return (int)RTE_MIN((uint32_t)queues->rx_count, available);
}

void keep_order_across_cpus(struct tx_cpu *state, bool (*is_drained)(void *queue), void *queue) {
    int cpu = sched_getcpu();
    if (likely(cpu == state->last_cpu))
        return;
    state->last_cpu = cpu;
    /* A congested queue would time out at every turn, so it is not waited for until it has been found empty. */
    uint64_t deadline = state->is_congested ? 0 : monotonic_ns() + DRAIN_TIMEOUT_NS;
    while ((state->is_congested = !is_drained(queue)) && monotonic_ns() < deadline)
        sched_yield();
}
