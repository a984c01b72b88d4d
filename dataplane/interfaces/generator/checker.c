#include "checker.h"
#include "../../core/base/clock.h"
#include <pthread.h>
#include <rte_bitops.h>
#include <rte_common.h>
#include <stdlib.h>

/* The records form a ring of the newest packets. A packet that has not returned when its record is reused is lost. */
#define RECORDS RTE_BIT64(RECORD_BITS)
/* Timestamps are in ticks, and wrap around after about nine hours. */
#define NS_PER_TICK 16
#define TIME_BITS 41
/* A packet counts as lost when it has been in flight this much longer than the highest latency so far. */
#define LOSS_TIMEOUT_TICKS (1000000000 / NS_PER_TICK)
/* The latency histogram has 32 bins for each power of two. */
#define BIN_BITS 5
#define BINS ((TIME_BITS - BIN_BITS + 1) << BIN_BITS)

enum packet_state {
    IN_FLIGHT,
    /* The packet is still in flight, but a later packet of its flow has returned. */
    OVERTAKEN,
    RETURNED
};

struct record {
    uint64_t state : 2;
    /* The distance in serial numbers to the flow's previous packet, or 0. These links replace a flow table. */
    uint64_t gap : RECORD_BITS;
    uint64_t sent_at : TIME_BITS;
};
_Static_assert(sizeof(struct record) == RECORD_BYTES, "abi.ts must have the size of a record");

struct checker {
    pthread_mutex_t lock;
    uint64_t sent, returned, lost, duplicates, reordered, unrecognised;
    /* Every packet up to this serial number has returned or has been counted as lost. */
    uint64_t expired_through;
    uint64_t max_latency_ticks;
    uint64_t latency_histogram[BINS];
    struct record records[RECORDS];
};

struct checker *checker_create(void) {
    struct checker *checker = calloc(1, sizeof *checker);
    /* The lock spins before it sleeps, because it is held only for one burst. */
    if (checker)
        checker->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    return checker;
}

void checker_destroy(struct checker *checker) {
    free(checker);
}

static inline struct record *record_of(struct checker *checker, uint64_t serial) {
    return &checker->records[serial % RECORDS];
}

static inline bool has_record(const struct checker *checker, uint64_t serial) {
    return serial && checker->sent - serial < RECORDS;
}

static inline uint64_t age_of(struct record record, uint64_t now_ns) {
    return (now_ns / NS_PER_TICK - record.sent_at) % RTE_BIT64(TIME_BITS);
}

/* Counts as lost the packets that have timed out, and those whose records the next `new_count` packets will reuse. */
static void expire(struct checker *checker, uint16_t new_count, uint64_t now_ns) {
    uint64_t serial = checker->expired_through + 1, lost = 0;
    for (; serial + RECORDS <= checker->sent + new_count; serial++)
        lost += record_of(checker, serial)->state != RETURNED;
    for (; serial <= checker->sent; serial++) {
        struct record record = *record_of(checker, serial);
        if (record.state != RETURNED && age_of(record, now_ns) < checker->max_latency_ticks + LOSS_TIMEOUT_TICKS)
            break;
        lost += record.state != RETURNED;
    }
    checker->expired_through = serial - 1;
    checker->lost += lost;
}

void checker_record_sent(struct checker *checker, const uint64_t *previous, uint16_t count, uint64_t now_ns) {
    pthread_mutex_lock(&checker->lock);
    expire(checker, count, now_ns);
    uint64_t serial = checker->sent + 1;
    for (uint16_t i = 0; i < count; i++, serial++) {
        uint64_t gap = serial - previous[i];
        *record_of(checker, serial) = (struct record){IN_FLIGHT, gap < RECORDS ? gap : 0, now_ns / NS_PER_TICK};
    }
    checker->sent += count;
    pthread_mutex_unlock(&checker->lock);
}

static inline unsigned bin_of(uint64_t ticks) {
    unsigned shift = rte_fls_u64(ticks >> (BIN_BITS + 1));
    return (shift << BIN_BITS) + (unsigned)(ticks >> shift);
}

static uint64_t max_ticks_in(unsigned bin) {
    unsigned shift = RTE_MAX(bin >> BIN_BITS, 1u) - 1;
    return ((uint64_t)(bin - (shift << BIN_BITS) + 1) << shift) - 1;
}

/*
 * Marks the flow's earlier packets that are still in flight. The walk ends at the first packet in another state,
 * because the packets before that one are already marked.
 */
static inline void mark_overtaken(struct checker *checker, uint64_t serial, uint64_t gap) {
    while (gap && has_record(checker, serial -= gap) && record_of(checker, serial)->state == IN_FLIGHT) {
        record_of(checker, serial)->state = OVERTAKEN;
        gap = record_of(checker, serial)->gap;
    }
}

static inline void record_return(struct checker *checker, uint64_t serial, uint64_t now_ns) {
    if (!has_record(checker, serial) || serial > checker->sent) {
        checker->unrecognised++;
        return;
    }
    struct record record = *record_of(checker, serial);
    if (record.state == RETURNED) {
        checker->duplicates++;
        return;
    }
    *record_of(checker, serial) = (struct record){.state = RETURNED};
    mark_overtaken(checker, serial, record.gap);
    checker->returned++;
    checker->reordered += record.state == OVERTAKEN;
    checker->lost -= serial <= checker->expired_through;
    uint64_t ticks = age_of(record, now_ns);
    checker->latency_histogram[bin_of(ticks)]++;
    checker->max_latency_ticks = RTE_MAX(checker->max_latency_ticks, ticks);
}

void checker_record_returned(struct checker *checker, const uint64_t *serials, uint16_t count) {
    pthread_mutex_lock(&checker->lock);
    /* The clock is read under the lock, so that no record's timestamp is later. */
    uint64_t now_ns = monotonic_ns();
    for (uint16_t i = 0; i < count; i++)
        record_return(checker, serials[i], now_ns);
    pthread_mutex_unlock(&checker->lock);
}

void checker_counts(struct checker *checker, struct generator_counts *counts) {
    pthread_mutex_lock(&checker->lock);
    expire(checker, 0, monotonic_ns());
    counts->sent = checker->sent;
    counts->returned = checker->returned;
    counts->lost = checker->lost;
    counts->duplicates = checker->duplicates;
    counts->reordered = checker->reordered;
    counts->unrecognised = checker->unrecognised;
    pthread_mutex_unlock(&checker->lock);
}

uint64_t checker_latency(struct checker *checker, double quantile) {
    pthread_mutex_lock(&checker->lock);
    unsigned bin = 0;
    for (uint64_t cumulative = checker->latency_histogram[0];
         bin + 1 < BINS && (double)cumulative < quantile * (double)checker->returned;)
        cumulative += checker->latency_histogram[++bin];
    uint64_t ticks = RTE_MIN(max_ticks_in(bin), checker->max_latency_ticks);
    pthread_mutex_unlock(&checker->lock);
    return ticks * NS_PER_TICK;
}
