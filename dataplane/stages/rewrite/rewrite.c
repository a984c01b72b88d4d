#include "../../core/packet/packet_edit.h"
#include "../../core/stage/stage.h"
#include "abi.h"
#include <stdlib.h>

#define ADDRESS_BYTES (2 * RTE_ETHER_ADDR_LEN)

/* With this type, the MAC swap is one shuffle instruction on a CPU that has it. */
typedef uint8_t header_bytes __attribute__((vector_size(16), aligned(1), may_alias));

static void *start(const struct evpipe_setup *setup) {
    return stage_allocate_state(setup, sizeof(struct rewrite_settings), sizeof(struct rewrite_settings));
}

/* After decap, a runt frame may end at the end of its mbuf, so a 16-byte load could overrun it. */
static __rte_noinline void swap_in_runt(struct rte_mbuf *packet) {
    uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *), destination[RTE_ETHER_ADDR_LEN];
    if (packet->data_len < ADDRESS_BYTES)
        return;
    memcpy(destination, frame, RTE_ETHER_ADDR_LEN);
    memcpy(frame, frame + RTE_ETHER_ADDR_LEN, RTE_ETHER_ADDR_LEN);
    memcpy(frame + RTE_ETHER_ADDR_LEN, destination, RTE_ETHER_ADDR_LEN);
}

static void swap_macs(struct rte_mbuf *const *packets, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (unlikely(packets[i]->data_len < sizeof(header_bytes))) {
            swap_in_runt(packets[i]);
            continue;
        }
        header_bytes *header = rte_pktmbuf_mtod(packets[i], header_bytes *);
        *header = __builtin_shufflevector(*header, *header, 6, 7, 8, 9, 10, 11, 0, 1, 2, 3, 4, 5, 12, 13, 14, 15);
    }
}

/* Returns false if there is no room for the new tags. */
static bool change_tags(const struct rewrite_settings *settings, struct rte_mbuf *packet,
                        const struct evpipe_burst *burst) {
    uint8_t addresses[ADDRESS_BYTES];
    memcpy(addresses, rte_pktmbuf_mtod(packet, void *), sizeof addresses);
    if (settings->tags_to_pop) {
        uint32_t tags = (headers_of(packet).link_end - RTE_ETHER_HDR_LEN) / RTE_VLAN_HLEN;
        evpipe_count(burst, REWRITE_COUNTER_UNTAGGED, !tags);
        packet_strip(packet, RTE_MIN(tags, settings->tags_to_pop) * RTE_VLAN_HLEN);
    }
    uint8_t *frame = packet_prepend(packet, settings->tags_to_push * RTE_VLAN_HLEN);
    if (unlikely(!frame))
        return false;
    memcpy(frame, addresses, sizeof addresses);
    for (uint32_t i = 0; i < settings->tags_to_push; i++)
        memcpy(frame + ADDRESS_BYTES + i * RTE_VLAN_HLEN, settings->tags[i].bytes, RTE_VLAN_HLEN);
    return true;
}

static uint8_t edit(const struct rewrite_settings *settings, struct rte_mbuf *packet,
                    const struct evpipe_burst *burst) {
    if (unlikely(packet->data_len < RTE_ETHER_HDR_LEN)) {
        evpipe_count(burst, REWRITE_COUNTER_TOO_SHORT, 1);
        return 0;
    }
    uint8_t *frame = rte_pktmbuf_mtod(packet, uint8_t *);
    if (settings->sets_destination)
        memcpy(frame, settings->destination, RTE_ETHER_ADDR_LEN);
    if (settings->sets_source)
        memcpy(frame + RTE_ETHER_ADDR_LEN, settings->source, RTE_ETHER_ADDR_LEN);
    if (settings->sets_dscp && !packet_set_dscp(packet, settings->dscp))
        evpipe_count(burst, REWRITE_COUNTER_NOT_IP, 1);
    return (settings->tags_to_pop || settings->tags_to_push) && !change_tags(settings, packet, burst)
               ? REWRITE_DROP_NO_ROOM
               : 0;
}

/* This is not inlined, so that a stage which only swaps does not pay for its registers. */
static __rte_noinline void edit_all(const struct rewrite_settings *settings, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++)
        burst->verdicts[i] = edit(settings, burst->packets[i], burst);
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct rewrite_settings *settings = state;
    if (settings->swaps_macs)
        swap_macs(burst->packets, burst->count);
    if (settings->has_other_edits)
        edit_all(settings, burst);
}

STAGE_KIND(rewrite) = {
    .contract = {.start = start, .process = process, .stop = free},
    .keeps_headers = true,
};
