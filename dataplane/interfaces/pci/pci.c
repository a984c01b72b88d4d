/* A NIC or a virtual function on the PCI bus, which EAL probed when it started. */
#include "../../core/eal/dpdk_log.h"
#include "../../core/interface/ethdev.h"
#include "abi.h"
#include <rte_ethdev.h>

static struct evpipe_interface *open_pci(const void *encoded, size_t bytes __rte_unused) {
    const struct pci_settings *settings = encoded;
    struct ethdev_settings port = {.name = settings->address, .queues = settings->queues, .mtu = settings->mtu};
    if (rte_eth_dev_get_port_by_name(settings->address, &port.port_id) == 0)
        return ethdev_open(&port);
    fail_in_dpdk(0,
                 "DPDK cannot use PCI device %s; check that it is bound to vfio-pci, that the IOMMU is on, and that "
                 "DPDK has a driver for it",
                 settings->address);
    return NULL;
}

INTERFACE_KIND(pci) = {.settings_bytes = sizeof(struct pci_settings), .open = open_pci};
