/*
 * A ring of pcap records that workers write and the agent reads. An rte_ring would not do: its producers wait for each
 * other to finish, so a preempted worker would stall the others.
 */
#include "sniffer.h"
#include "../base/error.h"
#include "../filter/filter.h"
#include <sys/mman.h>
#include <time.h>

#define RING_BYTES (4 * 1024 * 1024)
#define MAX_SNAP_LENGTH (256 * 1024)

struct record {
    /* Stays 0 until the record is complete. */
    _Atomic uint32_t bytes_in_ring;
    /* The remaining fields have the layout of a record in a pcap file. */
    uint32_t seconds, nanoseconds, captured_bytes, wire_bytes;
    uint8_t frame[];
};

struct evpipe_sniffer {
    struct filter *filter;
    uint32_t snap_length;
    uint64_t max_packets;
    /* `head` and `tail` count bytes, and never wrap. */
    _Atomic uint64_t head __rte_cache_aligned;
    _Atomic uint64_t copied, missed;
    _Atomic uint64_t tail __rte_cache_aligned;
    uint64_t delivered;
    /* Unused bytes are always zero. A record that starts near the end extends past RING_BYTES, so it never wraps. */
    uint8_t ring[RING_BYTES + sizeof(struct record) + MAX_SNAP_LENGTH] __rte_cache_aligned;
};

struct evpipe_sniffer *evpipe_sniffer_create(const void *filter, size_t bytes, uint32_t snap_length,
                                             uint64_t max_packets) {
    /* MAP_POPULATE keeps page faults off the workers. */
    struct evpipe_sniffer *sniffer =
        mmap(NULL, sizeof *sniffer, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    if (sniffer == MAP_FAILED) {
        fail("there is no memory for a capture");
        return NULL;
    }
    sniffer->snap_length = RTE_MIN(snap_length, (uint32_t)MAX_SNAP_LENGTH);
    sniffer->max_packets = max_packets;
    if (!bytes || (sniffer->filter = filter_create(filter, bytes)))
        return sniffer;
    evpipe_sniffer_destroy(sniffer);
    return NULL;
}

void evpipe_sniffer_destroy(struct evpipe_sniffer *sniffer) {
    if (sniffer->filter)
        filter_destroy(sniffer->filter);
    munmap(sniffer, sizeof *sniffer);
}

static struct record *record_at(struct evpipe_sniffer *sniffer, uint64_t position) {
    return (struct record *)(sniffer->ring + position % RING_BYTES);
}

static struct record *reserve(struct evpipe_sniffer *sniffer, uint32_t bytes) {
    uint64_t head = atomic_load(&sniffer->head);
    do {
        if (head + bytes > atomic_load(&sniffer->tail) + RING_BYTES)
            return NULL;
    } while (!atomic_compare_exchange_weak(&sniffer->head, &head, head + bytes));
    return record_at(sniffer, head);
}

static bool copy_packet(struct evpipe_sniffer *sniffer, const struct rte_mbuf *packet, struct timespec now) {
    uint32_t captured = RTE_MIN(packet->pkt_len, sniffer->snap_length);
    uint32_t bytes = RTE_ALIGN_CEIL(sizeof(struct record) + captured, _Alignof(struct record));
    struct record *record = reserve(sniffer, bytes);
    if (!record)
        return false;
    record->seconds = now.tv_sec;
    record->nanoseconds = now.tv_nsec;
    record->captured_bytes = captured;
    record->wire_bytes = packet_wire_length(packet);
    /* rte_pktmbuf_read() copies the data of a chain, but returns a pointer into a single segment. */
    const void *contiguous = rte_pktmbuf_read(packet, 0, captured, record->frame);
    if (contiguous && contiguous != record->frame)
        memcpy(record->frame, contiguous, captured);
    atomic_store_explicit(&record->bytes_in_ring, bytes, memory_order_release);
    return true;
}

void sniffer_copy(struct evpipe_sniffer *sniffer, struct rte_mbuf *const *packets, uint16_t count) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    uint64_t before = atomic_load(&sniffer->copied), copied = 0, missed = 0;
    for (uint16_t i = 0; i < count && before + copied < sniffer->max_packets; i++) {
        if (sniffer->filter && !filter_matches(sniffer->filter, packets[i]))
            continue;
        if (copy_packet(sniffer, packets[i], now))
            copied++;
        else
            missed++;
    }
    if (copied)
        atomic_fetch_add(&sniffer->copied, copied);
    if (missed)
        atomic_fetch_add(&sniffer->missed, missed);
}

uint32_t evpipe_sniffer_read(struct evpipe_sniffer *sniffer, void *records, uint32_t room) {
    uint64_t tail = atomic_load(&sniffer->tail);
    uint32_t filled = 0;
    /* Workers that copy at the same time may overshoot `max_packets`, so the reader enforces the limit too. */
    for (; sniffer->delivered < sniffer->max_packets; sniffer->delivered++) {
        struct record *record = record_at(sniffer, tail);
        uint32_t bytes_in_ring = atomic_load_explicit(&record->bytes_in_ring, memory_order_acquire);
        if (!bytes_in_ring)
            break;
        uint32_t bytes = sizeof *record - offsetof(struct record, seconds) + record->captured_bytes;
        if (bytes > room - filled)
            break;
        memcpy((uint8_t *)records + filled, (uint8_t *)record + offsetof(struct record, seconds), bytes);
        memset(record, 0, bytes_in_ring);
        filled += bytes;
        tail += bytes_in_ring;
    }
    atomic_store(&sniffer->tail, tail);
    return filled;
}

void evpipe_sniffer_counts(struct evpipe_sniffer *sniffer, uint64_t *read_and_missed) {
    read_and_missed[0] = sniffer->delivered;
    read_and_missed[1] = atomic_load(&sniffer->missed);
}
