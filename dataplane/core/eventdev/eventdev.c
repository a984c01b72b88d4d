#include "eventdev.h"
#include "../eal/dpdk_log.h"
#include "../receive/rx_adapter.h"
#include <rte_bus_vdev.h>
#include <rte_errno.h>

uint8_t eventdev_id;
static bool started;

int eventdev_create(const char *name, const char *arguments) {
    int result = rte_vdev_init(name, arguments);
    if (result < 0 || (result = rte_event_dev_get_dev_id(name)) < 0)
        return fail_in_dpdk(result, "cannot create the event device %s", name);
    eventdev_id = (uint8_t)result;
    return 0;
}

static int set_up_queue(uint8_t id, const struct evpipe_queue *wanted) {
    struct rte_event_queue_conf queue = {
        .nb_atomic_flows = device.settings.flows_per_queue,
        .nb_atomic_order_sequences = device.settings.reorder_window,
        .event_queue_cfg = wanted->single_link ? RTE_EVENT_QUEUE_CFG_SINGLE_LINK : 0,
        .schedule_type = sched_type_of(wanted->schedule),
        .priority = (uint8_t)wanted->priority,
    };
    int result = rte_event_queue_setup(eventdev_id, id, &queue);
    return result < 0 ? fail_in_dpdk(result, "cannot set up event queue %u", id) : 0;
}

static int set_up_port(uint8_t id, const struct evpipe_port *wanted, int32_t event_limit) {
    struct rte_event_port_conf port = {
        .new_event_threshold = event_limit,
        .dequeue_depth = (uint16_t)wanted->dequeue_depth,
        .enqueue_depth = (uint16_t)device.settings.enqueue_depth,
    };
    int result = rte_event_port_setup(eventdev_id, id, &port);
    if (result < 0)
        return fail_in_dpdk(result, "cannot set up event port %u", id);
    int count = (int)wanted->queue_count;
    if (count && rte_event_port_link(eventdev_id, id, wanted->queues, NULL, (uint16_t)count) != count)
        return fail_in_dpdk(rte_errno, "cannot link event port %u", id);
    return 0;
}

int eventdev_start(const struct scheduler_layout *layout) {
    /* An event device needs at least one queue. With no Pipelines it stays stopped. */
    if (!layout->queue_count)
        return 0;
    struct rte_event_dev_info info;
    rte_event_dev_info_get(eventdev_id, &info);
    /*
     * Admission enforces tuning.eventLimit. The device itself gets its maximum, so that an enqueue never has to wait
     * for credits.
     */
    struct rte_event_dev_config settings = {
        .nb_events_limit = info.max_num_events,
        .nb_event_queues = (uint8_t)layout->queue_count,
        .nb_event_ports = (uint8_t)layout->port_count,
        .nb_event_queue_flows = info.max_event_queue_flows,
        .nb_event_port_dequeue_depth = device.settings.dequeue_depth,
        .nb_event_port_enqueue_depth = device.settings.enqueue_depth,
    };
    int result = rte_event_dev_configure(eventdev_id, &settings);
    if (result < 0)
        return fail_in_dpdk(result, "cannot configure %s", info.driver_name);
    for (uint8_t i = 0; i < layout->queue_count; i++)
        if (set_up_queue(i, &layout->queues[i]) < 0)
            return -1;
    for (uint8_t i = 0; i < layout->port_count; i++)
        if (set_up_port(i, &layout->ports[i], info.max_num_events) < 0)
            return -1;
    if ((result = rte_event_dev_start(eventdev_id)) < 0)
        return fail_in_dpdk(result, "cannot start %s", info.driver_name);
    started = true;
    return device.settings.dpdk_rx_adapter ? rx_adapter_start(eventdev_id) : 0;
}

void eventdev_stop(void) {
    rx_adapter_stop();
    if (started)
        rte_event_dev_stop(eventdev_id);
    started = false;
}

bool eventdev_is_started(void) {
    return started;
}

uint16_t eventdev_dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    return likely(started) ? rte_event_dequeue_burst(eventdev_id, port, events, max, 0) : 0;
}

uint16_t eventdev_enqueue(uint8_t port, const struct rte_event *events, uint16_t count) {
    return rte_event_enqueue_burst(eventdev_id, port, events, count);
}
