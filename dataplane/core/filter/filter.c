#include "filter.h"
#include "../base/error.h"
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* tcpdump's maximum snap length. A filter sees no more of a frame than this. */
#define VISIBLE_BYTES 262144

_Static_assert(sizeof(struct filter_instruction) == sizeof(struct bpf_insn),
               "libpcap runs the instructions as they are");

/* The pages are never writable and executable at once. If a security policy refuses them, the interpreter runs. */
static void map_translation(struct filter *filter, const uint8_t *code, size_t bytes) {
#ifdef __x86_64__
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return;
    memcpy(pages, code, bytes);
    if (mprotect(pages, bytes, PROT_READ | PROT_EXEC) < 0) {
        munmap(pages, bytes);
        return;
    }
    filter->translated = pages;
    filter->translated_bytes = bytes;
#else
    (void)filter, (void)code, (void)bytes;
#endif
}

struct filter *filter_create(const void *program, size_t bytes) {
    struct filter_header header = {0};
    if (bytes >= sizeof header)
        memcpy(&header, program, sizeof header);
    size_t instruction_bytes = header.instruction_count * sizeof(struct bpf_insn);
    if (instruction_bytes == 0 || instruction_bytes > bytes - sizeof header)
        return fail_null("a filter's program is truncated");
    struct filter *filter = calloc(1, sizeof *filter + instruction_bytes);
    if (!filter)
        return fail_null("there is no memory for a filter");
    const uint8_t *instructions = (const uint8_t *)program + sizeof header;
    filter->instructions = memcpy(filter + 1, instructions, instruction_bytes);
    if (!bpf_validate(filter->instructions, (int)header.instruction_count)) {
        free(filter);
        return fail_null("a filter's program is not valid BPF");
    }
    size_t code_bytes = bytes - sizeof header - instruction_bytes;
    if (code_bytes > 0)
        map_translation(filter, instructions + instruction_bytes, code_bytes);
    return filter;
}

void filter_destroy(struct filter *filter) {
    if (filter && filter->translated)
        munmap(filter->translated, filter->translated_bytes);
    free(filter);
}

/* This is not inlined, so that only chained mbufs pay for the large stack frame. */
static __rte_noinline bool interpret_chain(const struct filter *filter, const struct rte_mbuf *packet) {
    uint8_t copy[VISIBLE_BYTES];
    uint32_t length = RTE_MIN(packet->pkt_len, (uint32_t)sizeof copy);
    const uint8_t *frame = rte_pktmbuf_read(packet, 0, length, copy);
    return frame && bpf_filter(filter->instructions, frame, packet_wire_length(packet), length);
}

bool filter_interpret(const struct filter *filter, const struct rte_mbuf *packet) {
    if (packet->nb_segs > 1)
        return interpret_chain(filter, packet);
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *);
    return bpf_filter(filter->instructions, frame, packet_wire_length(packet), packet->data_len);
}
