/* event_dsw: no central scheduler. Each port sends events straight to the port that has their flow. */
#include "../../core/eventdev/eventdev.h"
#include <pthread.h>
#include <rte_bus_vdev.h>

#define NAME "event_dsw0"

static bool exists;
/* For short_of_cpus. Each of its calls may write to other ports' rings, and none waits for another port. */
static pthread_mutex_t rings = PTHREAD_MUTEX_INITIALIZER;

static void enter(void) {
    if (unlikely(device.short_of_cpus))
        pthread_mutex_lock(&rings);
}

static uint16_t leave(uint16_t result) {
    if (unlikely(device.short_of_cpus))
        pthread_mutex_unlock(&rings);
    return result;
}

static int create_device(void) {
    exists = eventdev_create(NAME, NULL) == 0;
    return exists ? 0 : -1;
}

static int open_dsw(const void *settings __rte_unused) {
    return create_device();
}

static int start(struct evpipe_graph *graph) {
    return exists || create_device() == 0 ? eventdev_start(graph) : -1;
}

/* It cannot be configured a second time, so each graph gets a new one. */
static void stop(void) {
    eventdev_stop();
    if (exists)
        rte_vdev_uninit(NAME);
    exists = false;
}

static uint16_t dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    enter();
    return leave(eventdev_dequeue(port, events, max));
}

static uint16_t enqueue(uint8_t port, const struct rte_event *events, uint16_t count) {
    enter();
    return leave(eventdev_enqueue(port, events, count));
}

/* Also answers other ports that are moving a flow, which wait for every port. */
static void flush(uint8_t port) {
    enter();
    if (likely(eventdev_is_started()))
        rte_event_maintain(eventdev_id, port, RTE_EVENT_DEV_MAINT_OP_FLUSH);
    leave(0);
}

SCHEDULER_KIND(dsw) = {
    .migrates_flows = true,
    .open = open_dsw,
    .start = start,
    .stop = stop,
    .dequeue = dequeue,
    .enqueue = enqueue,
    .flush = flush,
    .write_info = eventdev_write_info,
    .write_statistics = eventdev_write_statistics,
    .write_dump = eventdev_write_dump,
};
