#include "transmit.h"
#include "../eal/device.h"
#include "frame.h"
#include <rte_ether.h>
#include <rte_pause.h>

/* The Tx lock is usually released sooner than a thread could sleep and wake, so a thread spins first. */
#define LOCK_SPINS 200

static uint32_t payload_bytes(const struct rte_mbuf *packet) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    uint32_t header = RTE_ETHER_HDR_LEN;
    for (; header + RTE_VLAN_HLEN <= packet->data_len; header += RTE_VLAN_HLEN) {
        unsigned type = read_be16(frame + header - 2);
        if (type != RTE_ETHER_TYPE_VLAN && type != RTE_ETHER_TYPE_QINQ)
            break;
    }
    return packet->pkt_len - header;
}

/* Returns how many packets remain. GSO packets are exempt from the MTU, because they are segmented later. */
static uint16_t drop_over_mtu(struct rte_mbuf **packets, uint16_t count, uint32_t mtu, uint32_t *dropped) {
    uint16_t kept = 0;
    for (uint16_t i = 0; i < count; i++) {
        struct rte_mbuf *packet = packets[i];
        if (packet->pkt_len <= mtu + RTE_ETHER_HDR_LEN || packet->ol_flags & PACKET_GSO_BIT ||
            payload_bytes(packet) <= mtu) {
            packets[kept++] = packet;
        } else {
            count_drops(dropped, EVPIPE_EGRESS_DROP_TOO_LONG, &packet, 1);
            rte_pktmbuf_free(packet);
        }
    }
    return kept;
}

static void spin_then_lock(pthread_mutex_t *lock) {
    for (int tries = device.oversubscribed ? 0 : LOCK_SPINS; tries > 0; tries--) {
        if (pthread_mutex_trylock(lock) == 0)
            return;
        rte_pause();
    }
    pthread_mutex_lock(lock);
}

void evpipe_interface_set_mtu(struct evpipe_interface *interface, uint32_t mtu) {
    interface->mtu = mtu;
}

void interface_transmit(struct evpipe_interface *interface, uint32_t receiver, struct rte_mbuf **packets,
                        uint16_t count, uint64_t bytes, counter *counters) {
    uint32_t dropped[DROPPED_BYTES + 1] = {0};
    uint16_t remaining = interface->mtu ? drop_over_mtu(packets, count, interface->mtu, dropped) : count;

    uint16_t queue = receiver < interface->transmit_queues ? receiver : receiver % interface->transmit_queues;
    bool shared = !interface->tx_is_thread_safe && (device.settings.workers > 1 || interface->has_mirror_threads);
    if (shared)
        spin_then_lock(&interface->transmit_locks[queue].lock);
    if (remaining)
        interface->ops->transmit(interface, queue, packets, remaining, dropped);
    if (shared)
        pthread_mutex_unlock(&interface->transmit_locks[queue].lock);

    uint32_t transmitted = count;
    for (int reason = 0; reason < EVPIPE_EGRESS_DROP_COUNT; reason++) {
        counter_add(&counters[EVPIPE_EGRESS_COUNTER_DROPS + reason], dropped[reason]);
        transmitted -= dropped[reason];
    }
    counter_add(&counters[EVPIPE_EGRESS_COUNTER_TRANSMITTED], transmitted);
    counter_add(&counters[EVPIPE_EGRESS_COUNTER_BYTES], bytes - dropped[DROPPED_BYTES]);
}
