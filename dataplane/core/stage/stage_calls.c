#include "stage_calls.h"
#include "../packet/flow.h"
#include "../packet/packet_edit.h"
#include "held.h"

#define ASSERT_MBUF_FIELD(field, at, type)                                                                             \
    _Static_assert(offsetof(struct rte_mbuf, field) == (at) &&                                                         \
                       RTE_SIZEOF_FIELD(struct rte_mbuf, field) == sizeof(type),                                       \
                   "this DPDK has moved " #field ", so evpipe_stage.h needs a new EVPIPE_STAGE_VERSION")
ASSERT_MBUF_FIELD(buf_addr, EVPIPE_AT_BUFFER, void *);
ASSERT_MBUF_FIELD(data_off, EVPIPE_AT_DATA_OFFSET, uint16_t);
ASSERT_MBUF_FIELD(pkt_len, EVPIPE_AT_FRAME_LENGTH, uint32_t);
ASSERT_MBUF_FIELD(data_len, EVPIPE_AT_LENGTH, uint16_t);
ASSERT_MBUF_FIELD(hash, EVPIPE_AT_FLOW_IDS, flow_id[EVPIPE_FLOW_KEY_FIXED]);
ASSERT_MBUF_FIELD(next, EVPIPE_AT_NEXT, void *);

static struct evpipe_headers find_headers(const struct evpipe_burst *burst, uint32_t packet) {
    return stage_headers(burst->packets[packet]);
}

static bool strip(const struct evpipe_burst *burst, uint32_t packet, uint32_t bytes) {
    if (bytes >= burst->packets[packet]->data_len)
        return false;
    packet_strip(burst->packets[packet], (uint16_t)bytes);
    return true;
}

static bool prepend(const struct evpipe_burst *burst, uint32_t packet, uint32_t bytes) {
    return bytes <= UINT16_MAX && packet_prepend(burst->packets[packet], (uint16_t)bytes);
}

const struct evpipe_calls stage_calls = {find_headers, strip,       prepend,   held_consume,
                                         held_take,    held_create, held_copy, held_release};
