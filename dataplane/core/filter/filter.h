/* Runs a tcpdump expression that dataplane/filter has compiled. */
#pragma once

#include "../packet/packet.h"
#include "abi.h"

struct bpf_insn;

struct filter {
    /* The JIT-compiled program, or NULL if only the interpreter can run it. */
    int (*translated)(const uint8_t *frame, uint32_t wire_length, uint32_t readable_bytes);
    size_t translated_bytes;
    struct bpf_insn *instructions;
};

/* Copies the program. Returns NULL after fail(). */
struct filter *filter_create(const void *program, size_t bytes);
void filter_destroy(struct filter *);

/* The slow path, which uses libpcap's interpreter. */
bool filter_interpret(const struct filter *, const struct rte_mbuf *);

/* Any number of threads may share a filter. */
static inline bool filter_matches(const struct filter *filter, const struct rte_mbuf *packet) {
    if (likely(filter->translated)) {
        int verdict =
            filter->translated(rte_pktmbuf_mtod(packet, const uint8_t *), packet_wire_length(packet), packet->data_len);
        if (likely(verdict != FILTER_OUT_OF_BYTES || packet->nb_segs == 1))
            return verdict == FILTER_MATCHED;
    }
    return filter_interpret(filter, packet);
}
