#include "tx_buffer.h"
#include "../interface/transmit.h"

static void flush_buffer(struct thread *thread, struct tx_buffer *buffer) {
    const struct egress *egress = buffer->egress;
    uint64_t bytes = 0;
    for (uint16_t i = 0; i < buffer->count; i++) {
        bytes += buffer->packets[i]->pkt_len;
        if (unlikely(buffer->packets[i]->ol_flags & PACKET_TIMED_BIT))
            latency_end(buffer->packets[i],
                        thread->counters + egress->pipeline->counters + EVPIPE_PIPELINE_COUNTER_LATENCY_NS);
    }
    interface_transmit(egress->interface, 0, buffer->packets, buffer->count, bytes,
                       thread->counters + egress->counters);
    counter_add(&thread->finished[egress->pipeline->index], buffer->count);
    buffer->count = 0;
}

void tx_buffers_flush(struct tx_buffers *buffers) {
    for (; buffers->filled; buffers->filled &= buffers->filled - 1)
        flush_buffer(buffers->thread, &buffers->by_egress[__builtin_ctz(buffers->filled)]);
}

void tx_buffers_add(struct tx_buffers *buffers, const struct egress *egress, struct rte_mbuf **packets,
                    uint16_t count) {
    ptrdiff_t index = egress - egress->pipeline->egress;
    struct tx_buffer *buffer = &buffers->by_egress[index];
    if (buffer->count && (buffer->egress != egress || buffer->count + count > MAX_BURST))
        flush_buffer(buffers->thread, buffer);
    buffer->egress = egress;
    memcpy(buffer->packets + buffer->count, packets, count * sizeof *packets);
    buffer->count += count;
    buffers->filled |= 1u << index;
}
