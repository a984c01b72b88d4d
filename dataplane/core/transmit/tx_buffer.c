#include "tx_buffer.h"
#include "../interface/transmit.h"

static void empty_tray(struct thread *thread, struct tray *tray) {
    const struct egress *egress = tray->egress;
    uint64_t bytes = 0;
    for (uint16_t i = 0; i < tray->count; i++) {
        bytes += tray->packets[i]->pkt_len;
        if (unlikely(tray->packets[i]->ol_flags & PACKET_TIMED_BIT))
            latency_end(tray->packets[i],
                        thread->counters + egress->pipeline->counters + EVPIPE_PIPELINE_COUNTER_LATENCY_NS);
    }
    interface_transmit(egress->interface, tray->packets, tray->count, bytes, thread->counters + egress->counters);
    counter_add(&thread->finished[egress->pipeline->index], tray->count);
    tray->count = 0;
}

void outbox_transmit(struct outbox *outbox) {
    for (; outbox->filled; outbox->filled &= outbox->filled - 1)
        empty_tray(outbox->thread, &outbox->trays[__builtin_ctz(outbox->filled)]);
}

void outbox_add(struct outbox *outbox, const struct egress *egress, struct rte_mbuf **packets, uint16_t count) {
    ptrdiff_t place = egress - egress->pipeline->egress;
    struct tray *tray = &outbox->trays[place];
    if (tray->count && (tray->egress != egress || tray->count + count > MAX_BURST))
        empty_tray(outbox->thread, tray);
    tray->egress = egress;
    memcpy(tray->packets + tray->count, packets, count * sizeof *packets);
    tray->count += count;
    outbox->filled |= 1u << place;
}
