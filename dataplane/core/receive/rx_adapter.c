/*
 * DPDK's Rx adapter polls ethdev ports, and not every interface is one. So the adapter polls a proxy port, which
 * receives nothing itself and whose Rx callback admits packets from the backlogs. The adapter's own hash covers only
 * addresses, so our flow ids replace it.
 */
#include "rx_adapter.h"
#include "../eal/dpdk_log.h"
#include "../graph/events.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"
#include "admission.h"
#include <inttypes.h>
#include <rte_bus_vdev.h>
#include <rte_errno.h>
#include <rte_ethdev.h>
#include <rte_event_eth_rx_adapter.h>
#include <rte_service_component.h>

#define ADAPTER 0
#define PROXY_PORT_NAME "net_null_evpipe_intake"

static struct {
    struct intake *intake;
    bool has_proxy_port, created, has_service, moved;
    uint64_t now;
    uint16_t proxy_port;
    uint32_t service;
} adapter;

static uint16_t receive(uint16_t port __rte_unused, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                        uint16_t count __rte_unused, uint16_t max, void *argument __rte_unused) {
    struct admission next = admit_next(adapter.intake, max, adapter.now);
    adapter.moved |= next.count;
    for (uint16_t i = 0; i < next.count; i++) {
        packets[i] = next.packets[i];
        packets[i]->port = next.backlog->ingress->graph->hops->queue;
    }
    return next.count;
}

static uint16_t address_events(uint16_t port __rte_unused, uint16_t queue __rte_unused, uint32_t size __rte_unused,
                               uint32_t buffered __rte_unused, struct rte_event *events, uint16_t count,
                               void *argument __rte_unused, uint16_t *dropped __rte_unused) {
    for (uint16_t i = 0; i < count; i++) {
        struct rte_mbuf *packet = events[i].mbuf;
        const struct hop *hop = scheduler_layout.hop_of_queue[packet->port];
        struct event_origin origin = {hop->graph->receivers[RX_ADAPTER_WORKER], RTE_EVENT_DEV_PRIORITY_NORMAL};
        uint64_t header = event_header(hop, RTE_EVENT_OP_NEW, RTE_EVENT_TYPE_ETH_RX_ADAPTER, origin);
        events[i] = event_make(header, event_bucket(hop, packet), packet);
        script_ports_steer(hop, &events[i], 1);
    }
    return count;
}

static int open_proxy_port(void) {
    int result;
    if ((result = rte_vdev_init(PROXY_PORT_NAME, "no-rx=1")) < 0 ||
        (result = rte_eth_dev_get_port_by_name(PROXY_PORT_NAME, &adapter.proxy_port)) < 0 ||
        (result = rte_eth_dev_configure(adapter.proxy_port, 1, 0, &(struct rte_eth_conf){0})) < 0 ||
        (result = rte_eth_rx_queue_setup(adapter.proxy_port, 0, 0, SOCKET_ID_ANY, NULL, packet_pool)) < 0 ||
        (result = rte_eth_dev_start(adapter.proxy_port)) < 0)
        return result;
    adapter.has_proxy_port = rte_eth_add_rx_callback(adapter.proxy_port, 0, receive, NULL);
    return adapter.has_proxy_port ? 0 : -rte_errno;
}

/* Without this the adapter would stop the event device to add a port of its own. */
static int use_workers_port(uint8_t id __rte_unused, uint8_t event_device __rte_unused,
                            struct rte_event_eth_rx_adapter_conf *settings, void *argument __rte_unused) {
    settings->event_port_id = RX_ADAPTER_WORKER;
    settings->max_nb_rx = MAX_BURST / 2;
    return 0;
}

int rx_adapter_start(uint8_t event_device) {
    struct rte_event_eth_rx_adapter_queue_conf queue = {
        .rx_queue_flags = RTE_EVENT_ETH_RX_ADAPTER_QUEUE_FLOW_ID_VALID,
        .servicing_weight = 1,
    };
    int result = adapter.has_proxy_port ? 0 : open_proxy_port();
    if (result == 0)
        adapter.created =
            !(result = rte_event_eth_rx_adapter_create_ext(ADAPTER, event_device, use_workers_port, NULL));
    if (result == 0)
        result = rte_event_eth_rx_adapter_queue_add(ADAPTER, adapter.proxy_port, 0, &queue);
    if (result == 0)
        adapter.has_service = !(result = rte_event_eth_rx_adapter_service_id_get(ADAPTER, &adapter.service));
    if (result == 0)
        result = rte_event_eth_rx_adapter_cb_register(ADAPTER, adapter.proxy_port, address_events, NULL);
    if (result == 0)
        result = rte_service_set_runstate_mapped_check(adapter.service, 0);
    if (result == 0)
        result = rte_event_eth_rx_adapter_start(ADAPTER);
    return result == 0 ? 0 : fail_in_dpdk(result, "DPDK's Rx adapter did not start");
}

bool rx_adapter_run(struct intake *intake, uint64_t now) {
    if (!adapter.has_service)
        return false;
    adapter.intake = intake;
    adapter.now = now;
    adapter.moved = false;
    rte_service_run_iter_on_app_lcore(adapter.service, false);
    return adapter.moved;
}

void rx_adapter_stop(void) {
    if (adapter.has_service) {
        rte_event_eth_rx_adapter_stop(ADAPTER);
        rte_event_eth_rx_adapter_queue_del(ADAPTER, adapter.proxy_port, 0);
    }
    if (adapter.created)
        rte_event_eth_rx_adapter_free(ADAPTER);
    /* Freeing an adapter does not give back its service, of which a process has 64. */
    if (adapter.has_service)
        rte_service_component_unregister(adapter.service);
    adapter.created = adapter.has_service = false;
}

void rx_adapter_write_statistics(FILE *out) {
    struct rte_event_eth_rx_adapter_stats stats;
    if (!adapter.created || rte_event_eth_rx_adapter_stats_get(ADAPTER, &stats) < 0)
        return;
#define WRITE(name) fprintf(out, "rxAdapter 0 " #name " %" PRIu64 "\n", stats.name)
    WRITE(rx_poll_count);
    WRITE(rx_packets);
    WRITE(rx_enq_count);
    WRITE(rx_enq_retry);
    WRITE(rx_dropped);
    WRITE(rx_enq_block_cycles);
    WRITE(rx_event_buf_count);
    WRITE(rx_event_buf_size);
}
