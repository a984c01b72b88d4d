/* Exposes the flow hash, computed either with the CPU's CRC instruction or with DPDK's fallback table. */
#include "../../dataplane/core/packet/flow.c"
#include "../../dataplane/core/packet/headers.c"

uint64_t hash_frame(uint8_t *frame, uint16_t length, bool by_table) {
    struct rte_mbuf packet = {.buf_addr = frame, .data_len = length};
    rte_hash_crc_set_alg(by_table ? CRC32_SW : CRC32_SSE42_x64);
    flow_identify((struct rte_mbuf *[]){&packet}, 1, ~0u);
    uint64_t ids;
    memcpy(&ids, flow_ids(&packet), sizeof ids);
    return ids;
}
