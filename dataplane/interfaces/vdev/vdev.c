/* Any DPDK virtual device, created from its devargs. */
#include "../../core/eal/dpdk_log.h"
#include "../../core/interface/ethdev.h"
#include "abi.h"
#include <rte_bus_vdev.h>
#include <rte_ethdev.h>

static void remove_device(const char *name) {
    rte_vdev_uninit(name);
}

static struct evpipe_interface *open_vdev(const void *encoded, size_t bytes __rte_unused) {
    const struct vdev_settings *settings = encoded;
    struct ethdev_settings port = {.name = settings->name,
                                   .queues = settings->queues,
                                   .is_virtual = true,
                                   .mtu = settings->mtu,
                                   .remove_device = remove_device};
    int result = rte_vdev_init(settings->name, settings->args);
    if (result == 0 && (result = rte_eth_dev_get_port_by_name(settings->name, &port.port_id)) == 0)
        return ethdev_open(&port);
    fail_in_dpdk(result, "DPDK cannot create %s; check the driver's name and arguments", settings->name);
    remove_device(settings->name);
    return NULL;
}

INTERFACE_KIND(vdev) = {.settings_bytes = sizeof(struct vdev_settings), .open = open_vdev};
