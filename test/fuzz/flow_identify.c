/* Computes the flow ids of arbitrary bytes. The input counts as a frame if it is IP with ports or a protocol. */
#include "../../dataplane/core/packet/flow.h"
#include "target.h"
#include <string.h>

uint64_t count_frames(const uint8_t *bytes, size_t count) {
    if (count > UINT16_MAX)
        return 0;
    uint8_t *frame = memcpy(malloc(count), bytes, count);
    struct rte_mbuf packet = {.buf_addr = frame, .data_len = count, .pkt_len = count, .nb_segs = 1};
    flow_identify((struct rte_mbuf *[]){&packet}, 1, ~0u);
    free(frame);
    return flow_ids(&packet)[EVPIPE_FLOW_KEY_FIVE_TUPLE] != flow_ids(&packet)[EVPIPE_FLOW_KEY_ADDRESSES];
}
