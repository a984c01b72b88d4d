/* event_dsw has no central scheduler. Each port sends events straight to the port that owns their flow. */
#include "../../core/eventdev/eventdev.h"
#include <pthread.h>
#include <rte_bus_vdev.h>

#define NAME "event_dsw0"

static bool exists;
/*
 * Serialises all calls into event_dsw when `device.oversubscribed` is set. Any call may write to other ports' rings. No
 * call waits for another port, so one lock cannot deadlock.
 */
static pthread_mutex_t rings_lock = PTHREAD_MUTEX_INITIALIZER;

static void lock_rings(void) {
    if (unlikely(device.oversubscribed))
        pthread_mutex_lock(&rings_lock);
}

static void unlock_rings(void) {
    if (unlikely(device.oversubscribed))
        pthread_mutex_unlock(&rings_lock);
}

static int create_device(void) {
    exists = eventdev_create(NAME, NULL) == 0;
    return exists ? 0 : -1;
}

static int open_dsw(const void *settings __rte_unused) {
    return create_device();
}

static int start(const struct scheduler_layout *layout) {
    return exists || create_device() == 0 ? eventdev_start(layout) : -1;
}

/* An event_dsw device cannot be configured a second time, so each layout gets a new device. */
static void stop(void) {
    eventdev_stop();
    if (exists)
        rte_vdev_uninit(NAME);
    exists = false;
}

static uint16_t dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    lock_rings();
    uint16_t dequeued = eventdev_dequeue(port, events, max);
    unlock_rings();
    return dequeued;
}

static uint16_t enqueue(uint8_t port, const struct rte_event *events, uint16_t count) {
    lock_rings();
    uint16_t enqueued = eventdev_enqueue(port, events, count);
    unlock_rings();
    return enqueued;
}

/* This also responds to ports that are migrating a flow, which wait for a response from every port. */
static void flush(uint8_t port) {
    lock_rings();
    if (likely(eventdev_is_started()))
        rte_event_maintain(eventdev_id, port, RTE_EVENT_DEV_MAINT_OP_FLUSH);
    unlock_rings();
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
