/* An interface that frees every packet transmitted to it. The core does the counting. */
#include "../../core/interface/interface.h"

static void transmit(struct evpipe_interface *interface __rte_unused, uint16_t queue __rte_unused,
                     struct rte_mbuf **packets, uint16_t count, uint32_t *dropped __rte_unused) {
    rte_pktmbuf_free_bulk(packets, count);
}

static struct evpipe_interface *open_discard(const void *settings __rte_unused, size_t bytes __rte_unused) {
    static const struct interface_ops ops = {.transmit = transmit};
    struct evpipe_interface *interface = interface_create(sizeof *interface, &ops);
    if (interface)
        interface->tx_is_thread_safe = true;
    return interface;
}

INTERFACE_KIND(discard) = {.open = open_discard};
