#include "tx_buffer.h"
#include "../interface/transmit.h"

static void flush_buffer(struct tx_buffers *buffers, uint32_t index) {
    const struct evpipe_graph *graph = buffers->receiver->graph;
    struct tx_buffer *buffer = &buffers->by_egress[index];
    uint16_t count = buffer->count;
    uint64_t bytes = 0;
    buffers->finished_buffers += count;
    for (uint16_t i = 0; i < count; i++) {
        struct rte_mbuf *packet = buffer->packets[i];
        bytes += packet->pkt_len;
        if (likely(!(packet->ol_flags & (PACKET_TIMED_BIT | PACKET_CHAINED_BIT))))
            continue;
        if (packet->ol_flags & PACKET_TIMED_BIT)
            latency_end(packet, buffers->counters + EVPIPE_PIPELINE_COUNTER_LATENCY_NS);
        buffers->finished_buffers += packet_buffers(packet) - 1u;
        /* A driver such as net_ring hands the same mbufs back on Rx. */
        packet->ol_flags &= ~PACKET_CHAINED_BIT;
    }
    const struct egress *egress = &graph->egress[index];
    uint32_t receiver = graph->shape.has_one_tx_queue ? graph->first_receiver : buffers->receiver->worker;
    interface_transmit(egress->interface, receiver, buffer->packets, count, bytes,
                       buffers->counters + egress->counters);
    buffer->count = 0;
}

void tx_buffers_flush(struct tx_buffers *buffers) {
    for (; buffers->filled; buffers->filled &= buffers->filled - 1)
        flush_buffer(buffers, (uint32_t)__builtin_ctzll(buffers->filled));
}

void tx_buffers_add(struct tx_buffers *buffers, const struct egress *egress, struct rte_mbuf **packets,
                    uint16_t count) {
    struct tx_buffer *buffer = &buffers->by_egress[egress->index];
    if (buffer->count + count > MAX_BURST)
        flush_buffer(buffers, egress->index);
    memcpy(buffer->packets + buffer->count, packets, count * sizeof *packets);
    buffer->count += count;
    buffers->filled |= RTE_BIT64(egress->index);
}
