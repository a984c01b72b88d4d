/* event_sw has one central scheduler, which the workers take turns to run. */
#include "../../core/eal/dpdk_log.h"
#include "../../core/eventdev/eventdev.h"
#include <rte_service.h>

static uint32_t service;
static struct {
    atomic_bool is_running;
} __rte_cache_aligned iteration;

/*
 * The device is created once and only closed between layouts, because each removal leaks memory and one of the
 * process's 64 services.
 */
static int open_sw(const void *settings __rte_unused) {
    char arguments[96];
    /* An enqueue takes one quantum of credits at most, so a quantum below the enqueue depth would cut bursts short. */
    snprintf(arguments, sizeof arguments, "credit_quanta=%u,deq_burst=256,sched_quanta=256",
             device.settings.enqueue_depth);
    if (eventdev_create("event_sw0", arguments) < 0)
        return -1;
    int result;
    if ((result = rte_event_dev_service_id_get(eventdev_id, &service)) < 0 ||
        (result = rte_service_set_runstate_mapped_check(service, 0)) < 0 ||
        (result = rte_service_runstate_set(service, 1)) < 0)
        return fail_in_dpdk(result, "cannot run event_sw's scheduler");
    return 0;
}

/* Without the close, the next layout's ports would return credits that the reconfigured device never issued. */
static void stop(void) {
    eventdev_stop();
    rte_event_dev_close(eventdev_id);
}

static void tick(void) {
    if (LOAD_RELAXED(iteration.is_running) ||
        atomic_exchange_explicit(&iteration.is_running, true, memory_order_acquire))
        return;
    rte_service_run_iter_on_app_lcore(service, false);
    atomic_store_explicit(&iteration.is_running, false, memory_order_release);
}

SCHEDULER_KIND(sw) = {
    .open = open_sw,
    .start = eventdev_start,
    .stop = stop,
    .dequeue = eventdev_dequeue,
    .enqueue = eventdev_enqueue,
    .tick = tick,
    .write_info = eventdev_write_info,
    .write_statistics = eventdev_write_statistics,
    .write_dump = eventdev_write_dump,
};
