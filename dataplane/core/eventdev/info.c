/* Reports an event device's capabilities, limits and xstats. */
#include "../receive/rx_adapter.h"
#include "eventdev.h"
#include <inttypes.h>
#include <stdlib.h>

#define CAPABILITY(name) {RTE_EVENT_DEV_CAP_##name, #name}

static const struct {
    uint64_t bit;
    const char *name;
} capabilities[] = {
    CAPABILITY(QUEUE_QOS),
    CAPABILITY(EVENT_QOS),
    CAPABILITY(DISTRIBUTED_SCHED),
    CAPABILITY(QUEUE_ALL_TYPES),
    CAPABILITY(BURST_MODE),
    CAPABILITY(IMPLICIT_RELEASE_DISABLE),
    CAPABILITY(NONSEQ_MODE),
    CAPABILITY(RUNTIME_PORT_LINK),
    CAPABILITY(MULTIPLE_QUEUE_PORT),
    CAPABILITY(CARRY_FLOW_ID),
    CAPABILITY(MAINTENANCE_FREE),
    CAPABILITY(RUNTIME_QUEUE_ATTR),
#ifdef RTE_EVENT_DEV_CAP_ATOMIC
    CAPABILITY(PROFILE_LINK),
    CAPABILITY(ATOMIC),
    CAPABILITY(ORDERED),
    CAPABILITY(PARALLEL),
#endif
#ifdef RTE_EVENT_DEV_CAP_INDEPENDENT_ENQ
    CAPABILITY(INDEPENDENT_ENQ),
#endif
};

void eventdev_write_info(FILE *out) {
    struct rte_event_dev_info info;
    if (rte_event_dev_info_get(eventdev_id, &info) < 0)
        return;
    fprintf(out, "driver %s\n", info.driver_name);
    for (size_t i = 0; i < RTE_DIM(capabilities); i++)
        if (info.event_dev_cap & capabilities[i].bit)
            fprintf(out, "capability %s\n", capabilities[i].name);
    fprintf(out, "limit queues %u\n", info.max_event_queues);
    fprintf(out, "limit ports %u\n", info.max_event_ports);
    fprintf(out, "limit eventLimit %d\n", info.max_num_events);
    fprintf(out, "limit dequeueDepth %u\n", info.max_event_port_dequeue_depth);
    fprintf(out, "limit enqueueDepth %u\n", info.max_event_port_enqueue_depth);
    fprintf(out, "limit flowsPerQueue %u\n", info.max_event_queue_flows);
    fprintf(out, "limit queuePriorityLevels %u\n", info.max_event_queue_priority_levels);
    fprintf(out, "limit eventPriorityLevels %u\n", info.max_event_priority_levels);
}

static void write_scope(FILE *out, const char *scope, enum rte_event_dev_xstats_mode mode, uint8_t index) {
    int count = rte_event_dev_xstats_names_get(eventdev_id, mode, index, NULL, NULL, 0);
    if (count <= 0)
        return;
    struct rte_event_dev_xstats_name *names = calloc((size_t)count, sizeof *names);
    uint64_t *ids = calloc((size_t)count, sizeof *ids), *values = calloc((size_t)count, sizeof *values);
    if (names && ids && values) {
        count = RTE_MIN(count, rte_event_dev_xstats_names_get(eventdev_id, mode, index, names, ids, (unsigned)count));
        if (count > 0)
            count = rte_event_dev_xstats_get(eventdev_id, mode, index, ids, values, (unsigned)count);
        for (int i = 0; i < count; i++)
            fprintf(out, "%s %u %s %" PRIu64 "\n", scope, index, names[i].name, values[i]);
    }
    free(names);
    free(ids);
    free(values);
}

void eventdev_write_statistics(FILE *out) {
    if (!eventdev_is_started())
        return;
    uint32_t ports = 0, queues = 0;
    rte_event_dev_attr_get(eventdev_id, RTE_EVENT_DEV_ATTR_PORT_COUNT, &ports);
    rte_event_dev_attr_get(eventdev_id, RTE_EVENT_DEV_ATTR_QUEUE_COUNT, &queues);
    write_scope(out, "device", RTE_EVENT_DEV_XSTATS_DEVICE, 0);
    for (uint8_t port = 0; port < ports; port++)
        write_scope(out, "port", RTE_EVENT_DEV_XSTATS_PORT, port);
    for (uint8_t queue = 0; queue < queues; queue++)
        write_scope(out, "queue", RTE_EVENT_DEV_XSTATS_QUEUE, queue);
    rx_adapter_write_statistics(out);
}

void eventdev_write_dump(FILE *out) {
    /* event_dsw has no dump of its own. */
    if (eventdev_is_started() && rte_event_dev_dump(eventdev_id, out) < 0)
        eventdev_write_statistics(out);
}
