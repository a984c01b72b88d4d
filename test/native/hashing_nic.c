/* When preloaded, this library makes every port offer an RSS hash as a NIC does: Toeplitz, with the configured key. */
#include <dlfcn.h>
#include <rte_ethdev.h>
#include <rte_thash.h>

#define REAL(function) ((__typeof__(function) *)dlsym(RTLD_NEXT, #function))
#define KEY_BYTES 40
#define IPV4_ADDRESSES_AT 26

static uint8_t key[KEY_BYTES] __rte_aligned(4);
static bool configuring;

int rte_eth_dev_info_get(uint16_t port, struct rte_eth_dev_info *info) {
    int result = REAL(rte_eth_dev_info_get)(port, info);
    if (!configuring) {
        info->rx_offload_capa |= RTE_ETH_RX_OFFLOAD_RSS_HASH;
        info->flow_type_rss_offloads = RTE_ETH_RSS_PROTO_MASK;
        info->hash_key_size = KEY_BYTES;
    }
    return result;
}

int rte_eth_dev_configure(uint16_t port, uint16_t receive, uint16_t transmit, const struct rte_eth_conf *settings) {
    memcpy(key, settings->rx_adv_conf.rss_conf.rss_key, KEY_BYTES);
    configuring = true;
    return REAL(rte_eth_dev_configure)(port, receive, transmit, &(struct rte_eth_conf){0});
}

/* Handles only IPv4 frames with no VLAN tags and no options, whose addresses and ports are adjacent. */
static uint16_t hash(uint16_t port __rte_unused, uint16_t queue __rte_unused, struct rte_mbuf **packets, uint16_t count,
                     uint16_t max __rte_unused, void *argument __rte_unused) {
    for (uint16_t i = 0; i < count; i++) {
        uint32_t tuple[3];
        memcpy(tuple, rte_pktmbuf_mtod_offset(packets[i], void *, IPV4_ADDRESSES_AT), sizeof tuple);
        for (size_t word = 0; word < RTE_DIM(tuple); word++)
            tuple[word] = rte_be_to_cpu_32(tuple[word]);
        packets[i]->hash.rss = rte_softrss(tuple, RTE_DIM(tuple), key);
        packets[i]->ol_flags |= RTE_MBUF_F_RX_RSS_HASH;
    }
    return count;
}

int rte_eth_dev_start(uint16_t port) {
    return rte_eth_add_rx_callback(port, 0, hash, NULL) ? REAL(rte_eth_dev_start)(port) : -EINVAL;
}
