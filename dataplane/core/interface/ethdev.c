#include "ethdev.h"
#include "../base/error.h"
#include "../eal/dpdk_log.h"
#include <inttypes.h>
#include <rte_ethdev.h>
#include <stdlib.h>

#define DESCRIPTORS 512
/* How many Tx bursts may send nothing before the remaining packets are dropped. */
#define TX_RETRIES 64
#define RSS_HASH_FIELDS                                                                                                \
    (RTE_ETH_RSS_IPV4 | RTE_ETH_RSS_NONFRAG_IPV4_TCP | RTE_ETH_RSS_NONFRAG_IPV4_UDP | RTE_ETH_RSS_IPV6 |               \
     RTE_ETH_RSS_NONFRAG_IPV6_TCP | RTE_ETH_RSS_NONFRAG_IPV6_UDP)

struct port {
    struct evpipe_interface interface;
    uint16_t id;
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

/* All workers share one Tx queue, because a flow that moved between queues could be reordered. */
static void transmit(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                     uint16_t count, uint32_t *dropped) {
    struct port *self = (struct port *)interface;
    uint16_t sendable = drop_unsupported(self, packets, count, dropped), sent = 0;
    for (int tries = TX_RETRIES; sent < sendable && tries > 0;) {
        uint16_t taken = rte_eth_tx_burst(self->id, 0, packets + sent, sendable - sent);
        sent += taken;
        tries -= !taken;
    }
    count_drops(dropped, EVPIPE_EGRESS_DROP_FULL, packets + sent, sendable - sent);
    rte_pktmbuf_free_bulk(packets + sent, sendable - sent);
}

/* rx_nombuf is ignored: it counts failed allocations, and the frames that they cost are already in imissed. */
static void collect_losses(struct evpipe_interface *interface) {
    struct rte_eth_stats stats;
    if (rte_eth_stats_get(((struct port *)interface)->id, &stats) < 0)
        return;
    interface->lost[EVPIPE_LOSS_MISSED] = stats.imissed;
    interface->lost[EVPIPE_LOSS_BAD_FRAME] = stats.ierrors;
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

/* Toeplitz with a key that repeats every 16 bits gives both directions of a flow the same hash. */
static bool configure_symmetric_rss(const struct rte_eth_dev_info *info, struct rte_eth_conf *settings) {
    static uint8_t key[UINT8_MAX];
    if (!(info->rx_offload_capa & RTE_ETH_RX_OFFLOAD_RSS_HASH) || !info->hash_key_size ||
        (info->flow_type_rss_offloads & RSS_HASH_FIELDS) != RSS_HASH_FIELDS)
        return false;
    for (size_t i = 0; i < sizeof key; i++)
        key[i] = i % 2 ? 0x5a : 0x6d;
    settings->rxmode.mq_mode = RTE_ETH_MQ_RX_RSS;
    settings->rxmode.offloads |= RTE_ETH_RX_OFFLOAD_RSS_HASH;
    settings->rx_adv_conf.rss_conf =
        (struct rte_eth_rss_conf){.rss_key = key, .rss_key_len = info->hash_key_size, .rss_hf = RSS_HASH_FIELDS};
    return true;
}

static int start_port(struct port *self, uint16_t receive_queues, uint16_t mtu) {
    struct rte_eth_dev_info info;
    int result = rte_eth_dev_info_get(self->id, &info);
    if (result < 0)
        return fail_in_dpdk(result, "cannot query %s", self->name);
    if (receive_queues > info.max_rx_queues)
        return fail("receiveQueues is %u, but %s supports at most %u: lower it", receive_queues, self->name,
                    info.max_rx_queues);
    struct rte_eth_conf settings = {
        .rxmode = {.mtu = mtu, .offloads = mtu > RTE_ETHER_MTU ? info.rx_offload_capa & RTE_ETH_RX_OFFLOAD_SCATTER : 0},
        .txmode.offloads = info.tx_offload_capa & RTE_ETH_TX_OFFLOAD_MULTI_SEGS,
    };
    self->interface.receive_queues = receive_queues;
    self->interface.has_symmetric_rss = configure_symmetric_rss(&info, &settings);
    /* net_pcap and net_null send mbuf chains, but do not advertise RTE_ETH_TX_OFFLOAD_MULTI_SEGS. */
    self->supports_multi_seg =
        settings.txmode.offloads || !strcmp(info.driver_name, "net_pcap") || !strcmp(info.driver_name, "net_null");

    /* Some drivers pair their queues, and need as many Tx queues as Rx queues. */
    uint16_t tx_queues = RTE_MIN(receive_queues, info.max_tx_queues);
    uint16_t rx_descriptors = DESCRIPTORS, tx_descriptors = DESCRIPTORS;
    result = rte_eth_dev_configure(self->id, receive_queues, tx_queues, &settings);
    if (result == 0)
        result = rte_eth_dev_adjust_nb_rx_tx_desc(self->id, &rx_descriptors, &tx_descriptors);
    for (uint16_t queue = 0; result == 0 && queue < receive_queues; queue++)
        result = rte_eth_rx_queue_setup(self->id, queue, rx_descriptors, SOCKET_ID_ANY, NULL, packet_pool);
    for (uint16_t queue = 0; result == 0 && queue < tx_queues; queue++)
        result = rte_eth_tx_queue_setup(self->id, queue, tx_descriptors, SOCKET_ID_ANY, NULL);
    if (result == 0)
        result = rte_eth_dev_start(self->id);
    if (result != 0)
        return fail_in_dpdk(result, "cannot start %s", self->name);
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
    if (start_port(self, settings->receive_queues, settings->mtu) == 0)
        return &self->interface;
    close_port(&self->interface);
    return NULL;
}
