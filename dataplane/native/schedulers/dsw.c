/* event_dsw: no central scheduler. Each port sends events straight to the port that has their flow. */
#include "eventdev.h"
#include <rte_bus_vdev.h>

#define NAME "event_dsw0"

static bool exists;

static int open_dsw(void) {
    exists = eventdev_create(NAME, NULL) == 0;
    return exists ? 0 : -1;
}

static int start(struct evpipe_graph *graph) {
    return exists || open_dsw() == 0 ? eventdev_start(graph) : -1;
}

/* It cannot be configured a second time, so each graph gets a new one. */
static void stop(void) {
    eventdev_stop();
    if (exists)
        rte_vdev_uninit(NAME);
    exists = false;
}

/* Also answers other ports that are moving a flow, which wait for every port. */
static void flush(uint8_t port) {
    if (likely(eventdev_is_started()))
        rte_event_maintain(eventdev_id, port, RTE_EVENT_DEV_MAINT_OP_FLUSH);
}

const struct scheduler dsw_scheduler = {
    .open = open_dsw,
    .start = start,
    .stop = stop,
    .dequeue = eventdev_dequeue,
    .enqueue = eventdev_enqueue,
    .flush = flush,
    .write_info = eventdev_write_info,
    .write_statistics = eventdev_write_statistics,
    .write_dump = eventdev_write_dump,
};
