#include "ethdev.h"
#include "../base/error.h"
#include "../eal/dpdk_log.h"
#include <inttypes.h>
#include <rte_ethdev.h>
#include <stdlib.h>

/* How many Tx bursts may send nothing before the remaining packets are dropped. */
#define TX_RETRIES 64
#define RSS_HASH_FIELDS                                                                                                \
    (RTE_ETH_RSS_IPV4 | RTE_ETH_RSS_NONFRAG_IPV4_TCP | RTE_ETH_RSS_NONFRAG_IPV4_UDP | RTE_ETH_RSS_IPV6 |               \
     RTE_ETH_RSS_NONFRAG_IPV6_TCP | RTE_ETH_RSS_NONFRAG_IPV6_UDP)
/*
 * Some NICs, such as i40e, hash the addresses of other protocols only under these types. The types for fragments are
 * left out, because some NICs then hash the IP identification, which would spread one flow's fragments.
 */
#define RSS_OTHER_PROTOCOLS (RTE_ETH_RSS_NONFRAG_IPV4_OTHER | RTE_ETH_RSS_NONFRAG_IPV6_OTHER)

struct port {
    struct evpipe_interface interface;
    uint16_t id, rx_ring_size, tx_ring_size;
    bool supports_multi_seg;
    void (*remove_device)(const char *name);
    char name[RTE_ETH_NAME_MAX_LEN];
};

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets, uint16_t max) {
    return rte_eth_rx_burst(((struct port *)interface)->id, queue, packets, max);
}

/*
 * Drops the mbuf chains that the driver cannot send, and GSO packets, which would leave too long and with a partial
 * checksum. Returns how many packets remain.
 */
static uint16_t drop_unsupported(const struct port *self, struct rte_mbuf **packets, uint16_t count,
                                 uint32_t *dropped) {
    uint16_t kept = 0;
    for (uint16_t i = 0; i < count; i++) {
        if (likely((packets[i]->nb_segs == 1 || self->supports_multi_seg) &&
                   !(packets[i]->ol_flags & PACKET_GSO_BIT))) {
            packets[kept++] = packets[i];
        } else {
            count_drops(dropped, EVPIPE_EGRESS_DROP_TOO_LONG, &packets[i], 1);
            rte_pktmbuf_free(packets[i]);
        }
    }
    return kept;
}

static void transmit(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped) {
    struct port *self = (struct port *)interface;
    uint16_t sendable = drop_unsupported(self, packets, count, dropped), sent = 0;
    for (int tries = TX_RETRIES; sent < sendable && tries > 0;) {
        uint16_t taken = rte_eth_tx_burst(self->id, queue, packets + sent, sendable - sent);
        sent += taken;
        tries -= !taken;
    }
    count_drops(dropped, EVPIPE_EGRESS_DROP_FULL, packets + sent, sendable - sent);
    rte_pktmbuf_free_bulk(packets + sent, sendable - sent);
}

/* The frames that failed allocations cost are in imissed. Only this function writes these three counters. */
static void collect_losses(struct evpipe_interface *interface) {
    struct rte_eth_stats stats;
    if (rte_eth_stats_get(((struct port *)interface)->id, &stats) < 0)
        return;
    interface->lost[EVPIPE_LOSS_MISSED] = stats.imissed;
    interface->lost[EVPIPE_LOSS_BAD_FRAME] = stats.ierrors;
    interface->allocation_failures = stats.rx_nombuf;
}

static void write_statistics(struct evpipe_interface *interface, FILE *out) {
    uint16_t port = ((struct port *)interface)->id;
    int count = rte_eth_xstats_get_names(port, NULL, 0);
    if (count <= 0)
        return;
    struct rte_eth_xstat_name *names = calloc((size_t)count, sizeof *names);
    struct rte_eth_xstat *values = calloc((size_t)count, sizeof *values);
    if (names && values && rte_eth_xstats_get_names(port, names, (unsigned)count) == count &&
        rte_eth_xstats_get(port, values, (unsigned)count) == count)
        for (int i = 0; i < count; i++)
            fprintf(out, "%s %" PRIu64 "\n", names[values[i].id].name, values[i].value);
    free(names);
    free(values);
}

static const char *check_link(struct evpipe_interface *interface) {
    struct rte_eth_link link;
    bool is_known = rte_eth_link_get_nowait(((struct port *)interface)->id, &link) == 0;
    return is_known && link.link_status == RTE_ETH_LINK_DOWN ? "the driver reports that the link is down" : NULL;
}

static void release_port(uint16_t id, const char *name, void (*remove_device)(const char *)) {
    if (rte_eth_dev_is_valid_port(id)) {
        rte_eth_dev_stop(id);
        rte_eth_dev_close(id);
    }
    if (remove_device)
        remove_device(name);
}

static void close_port(struct evpipe_interface *interface) {
    struct port *self = (struct port *)interface;
    release_port(self->id, self->name, self->remove_device);
    free(self);
}

/* The core may use the NIC's hash as a flow's id only if each mbuf carries it, and it covers every kind of flow. */
static bool offers_flow_hash(const struct rte_eth_dev_info *info) {
    return info->rx_offload_capa & RTE_ETH_RX_OFFLOAD_RSS_HASH && info->hash_key_size &&
           (info->flow_type_rss_offloads & RSS_HASH_FIELDS) == RSS_HASH_FIELDS;
}

static uint64_t rss_hash_types(const struct rte_eth_dev_info *info) {
    return info->flow_type_rss_offloads & (RSS_HASH_FIELDS | RSS_OTHER_PROTOCOLS);
}

/* Toeplitz with a key that repeats every 16 bits gives both directions of a flow the same hash. */
static void configure_rss(const struct rte_eth_dev_info *info, bool sets_key, struct rte_eth_conf *settings) {
    static uint8_t key[UINT8_MAX];
    for (size_t i = 0; i < sizeof key; i++)
        key[i] = i % 2 ? 0x5a : 0x6d;
    settings->rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    settings->rx_adv_conf.rss_conf = (struct rte_eth_rss_conf){.rss_key = sets_key ? key : NULL,
                                                               .rss_key_len = sets_key ? info->hash_key_size : 0,
                                                               .rss_hf = rss_hash_types(info)};
}

/* Starts the port with the queue counts in `self->interface`. Returns 0 or a negative errno. */
static int try_start(struct port *self, const struct rte_eth_dev_info *info, const struct ethdev_settings *port,
                     bool sets_rss_key) {
    uint16_t rx_queues = self->interface.receive_queues, tx_queues = self->interface.transmit_queues;
    /* Some drivers pair their queues, and need as many Tx queues as Rx queues, even if fewer are used. */
    tx_queues = RTE_MIN(RTE_MAX(rx_queues, tx_queues), info->max_tx_queues);
    struct rte_eth_conf settings = {
        .rxmode = {.mtu = port->mtu,
                   .offloads = port->mtu > RTE_ETHER_MTU ? info->rx_offload_capa & RTE_ETH_RX_OFFLOAD_SCATTER : 0},
        .txmode.offloads = info->tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS,
    };
    self->interface.has_symmetric_rss = sets_rss_key && offers_flow_hash(info);
    if (self->interface.has_symmetric_rss)
        settings.rxmode.offloads |= RTE_ETH_RX_OFFLOAD_RSS_HASH;
    if (self->interface.has_symmetric_rss || (rx_queues > 1 && rss_hash_types(info)))
        configure_rss(info, sets_rss_key, &settings);

    self->rx_ring_size = port->queues.rx_ring_size;
    self->tx_ring_size = port->queues.tx_ring_size;
    int result = rte_eth_dev_configure(self->id, rx_queues, tx_queues, &settings);
    if (result == 0)
        result = rte_eth_dev_adjust_nb_rx_tx_desc(self->id, &self->rx_ring_size, &self->tx_ring_size);
    for (uint16_t queue = 0; result == 0 && queue < rx_queues; queue++)
        result = rte_eth_rx_queue_setup(self->id, queue, self->rx_ring_size, SOCKET_ID_ANY, NULL, packet_pool);
    for (uint16_t queue = 0; result == 0 && queue < tx_queues; queue++)
        result = rte_eth_tx_queue_setup(self->id, queue, self->tx_ring_size, SOCKET_ID_ANY, NULL);
    return result == 0 ? rte_eth_dev_start(self->id) : result;
}

static int start_virtual_device(struct port *self, const struct rte_eth_dev_info *info,
                                const struct ethdev_settings *port) {
    const struct queue_settings *queues = &port->queues;
    if (queues->rx_count > info->max_rx_queues)
        return fail("%s is %u, but %s supports at most %u: lower it",
                    queues->is_count_exact ? "queues" : "receiveQueues", queues->rx_count, self->name,
                    info->max_rx_queues);
    self->interface.receive_queues = queues->rx_count;
    self->interface.transmit_queues = RTE_MAX(RTE_MIN(queues->tx_count, info->max_tx_queues), 1);
    int result = try_start(self, info, port, info->hash_key_size > 0);
    return result == 0 ? 0 : fail_in_dpdk(result, "cannot start %s", self->name);
}

/*
 * A NIC gets as many Tx queues as Rx queues, and one of each if it has no RSS. Without RSS, virtio's host would steer a
 * flow to the Rx queue that is paired with the flow's last Tx queue.
 */
static int start_nic(struct port *self, const struct rte_eth_dev_info *info, const struct ethdev_settings *port) {
    const struct queue_settings *queues = &port->queues;
    if (!rss_hash_types(info) && queues->is_count_exact && queues->rx_count > 1)
        return fail("queues is %u, but %s has no RSS to keep each flow on one queue: leave queues out",
                    queues->rx_count, self->name);
    int count = queues_to_open(queues, self->name,
                               rss_hash_types(info) ? RTE_MIN(info->max_rx_queues, info->max_tx_queues) : 1);
    if (count < 0)
        return -1;
    /* Drivers have limits that they do not report: a fixed RSS key, or a queue count that must be a power of two. */
    for (;; count = (int)rte_align32prevpow2(count - 1)) {
        self->interface.receive_queues = self->interface.transmit_queues = count;
        int result = try_start(self, info, port, info->hash_key_size > 0);
        if (result != 0 && count > 1 && info->hash_key_size > 0)
            result = try_start(self, info, port, false);
        if (result == 0)
            return 0;
        if (count <= 1)
            return fail_in_dpdk(result, "cannot start %s", self->name);
        if (queues->is_count_exact)
            return fail_in_dpdk(result, "cannot start %s with %d queues; lower queues, or leave it out", self->name,
                                count);
    }
}

static int check_ring_size(const struct port *self, const char *field, uint16_t wanted, uint16_t nearest) {
    if (wanted == nearest)
        return 0;
    return fail("%s is %u, but the nearest size that %s supports is %u: change it, or leave it out", field, wanted,
                self->name, nearest);
}

static int start_port(struct port *self, const struct ethdev_settings *port) {
    const struct queue_settings *queues = &port->queues;
    struct rte_eth_dev_info info;
    int result = rte_eth_dev_info_get(self->id, &info);
    if (result < 0)
        return fail_in_dpdk(result, "cannot query %s", self->name);
    /* net_pcap and net_null send mbuf chains, but do not advertise RTE_ETH_TX_OFFLOAD_MULTI_SEGS. */
    self->supports_multi_seg = info.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS ||
                               !strcmp(info.driver_name, "net_pcap") || !strcmp(info.driver_name, "net_null");
    if ((port->is_virtual ? start_virtual_device(self, &info, port) : start_nic(self, &info, port)) < 0 ||
        (queues->is_rx_ring_exact &&
         check_ring_size(self, "rxRingSize", queues->rx_ring_size, self->rx_ring_size) < 0) ||
        (queues->is_tx_ring_exact && check_ring_size(self, "txRingSize", queues->tx_ring_size, self->tx_ring_size) < 0))
        return -1;
    /* The result is ignored, because a device without promiscuous mode has no MAC filter to turn off. */
    rte_eth_promiscuous_enable(self->id);
    return 0;
}

struct evpipe_interface *ethdev_open(const struct ethdev_settings *settings) {
    static const struct interface_ops ops = {
        .receive = receive,
        .transmit = transmit,
        .collect_losses = collect_losses,
        .write_statistics = write_statistics,
        .check_link = check_link,
        .close = close_port,
    };
    struct port *self = interface_create(sizeof *self, &ops);
    if (!self) {
        release_port(settings->port_id, settings->name, settings->remove_device);
        return NULL;
    }
    self->id = settings->port_id;
    self->remove_device = settings->remove_device;
    snprintf(self->name, sizeof self->name, "%s", settings->name);
    if (start_port(self, settings) == 0)
        return &self->interface;
    close_port(&self->interface);
    return NULL;
}
