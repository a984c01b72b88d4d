#include "checker.h"
#include "../../core/base/clock.h"
#include <pthread.h>
#include <rte_bitops.h>
#include <rte_common.h>
#include <stdlib.h>

/* The newest packets have a record each. An older one is lost for good. */
#define RECORD_BITS 21
#define RECORDS RTE_BIT64(RECORD_BITS)
/* Times are in ticks, and go round after nine hours. */
#define NS_PER_TICK 16
#define TIME_BITS 41
/* A packet is given up when it has been away this much longer than the slowest that came back. */
#define PATIENCE_TICKS (1000000000 / NS_PER_TICK)
/* Each doubling of latency has 32 bins. */
#define BIN_BITS 5
#define BINS ((TIME_BITS - BIN_BITS + 1) << BIN_BITS)

enum fate {
    AWAY,
    /* Still away, while a later packet of its flow is back. */
    OVERTAKEN,
    BACK
};

struct record {
    uint64_t fate : 2;
    /* How far back the packet before it in its flow is, or 0. These links spare the checker a table of flows. */
    uint64_t gap : RECORD_BITS;
    uint64_t sent_at : TIME_BITS;
};

struct checker {
    pthread_mutex_t lock;
    uint64_t sent, returned, lost, duplicates, reordered, unrecognised;
    /* Every packet up to this one is back, or counted as lost. */
    uint64_t settled;
    uint64_t slowest_ticks;
    uint64_t latencies[BINS];
    struct record records[RECORDS];
};

struct checker *checker_create(void) {
    struct checker *checker = calloc(1, sizeof *checker);
    /* It is held for a burst at a time, which is shorter than a sleep. */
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

static inline bool remembers(const struct checker *checker, uint64_t serial) {
    return serial && checker->sent - serial < RECORDS;
}

static inline uint64_t age_of(struct record record, uint64_t now_ns) {
    return (now_ns / NS_PER_TICK - record.sent_at) % RTE_BIT64(TIME_BITS);
}

/* Gives up on the packets that are overdue, and on those whose records the `coming` ones need. */
static void settle(struct checker *checker, uint16_t coming, uint64_t now_ns) {
    uint64_t serial = checker->settled + 1, lost = 0;
    for (; serial + RECORDS <= checker->sent + coming; serial++)
        lost += record_of(checker, serial)->fate != BACK;
    for (; serial <= checker->sent; serial++) {
        struct record record = *record_of(checker, serial);
        if (record.fate != BACK && age_of(record, now_ns) < checker->slowest_ticks + PATIENCE_TICKS)
            break;
        lost += record.fate != BACK;
    }
    checker->settled = serial - 1;
    checker->lost += lost;
}

void checker_note_sent(struct checker *checker, const uint64_t *previous, uint16_t count, uint64_t now_ns) {
    pthread_mutex_lock(&checker->lock);
    settle(checker, count, now_ns);
    uint64_t serial = checker->sent + 1;
    for (uint16_t i = 0; i < count; i++, serial++) {
        uint64_t gap = serial - previous[i];
        *record_of(checker, serial) = (struct record){AWAY, gap < RECORDS ? gap : 0, now_ns / NS_PER_TICK};
    }
    checker->sent += count;
    pthread_mutex_unlock(&checker->lock);
}

static inline unsigned bin_of(uint64_t ticks) {
    unsigned shift = rte_fls_u64(ticks >> (BIN_BITS + 1));
    return (shift << BIN_BITS) + (unsigned)(ticks >> shift);
}

static uint64_t most_ticks_in(unsigned bin) {
    unsigned shift = RTE_MAX(bin >> BIN_BITS, 1u) - 1;
    return ((uint64_t)(bin - (shift << BIN_BITS) + 1) << shift) - 1;
}

/* Marks the earlier packets of its flow that are still away. Those before one that is not were marked already. */
static inline void overtake(struct checker *checker, uint64_t serial, uint64_t gap) {
    while (gap && remembers(checker, serial -= gap) && record_of(checker, serial)->fate == AWAY) {
        record_of(checker, serial)->fate = OVERTAKEN;
        gap = record_of(checker, serial)->gap;
    }
}

static inline void judge(struct checker *checker, uint64_t serial, uint64_t now_ns) {
    if (!remembers(checker, serial) || serial > checker->sent) {
        checker->unrecognised++;
        return;
    }
    struct record record = *record_of(checker, serial);
    if (record.fate == BACK) {
        checker->duplicates++;
        return;
    }
    *record_of(checker, serial) = (struct record){.fate = BACK};
    overtake(checker, serial, record.gap);
    checker->returned++;
    checker->reordered += record.fate == OVERTAKEN;
    checker->lost -= serial <= checker->settled;
    uint64_t ticks = age_of(record, now_ns);
    checker->latencies[bin_of(ticks)]++;
    checker->slowest_ticks = RTE_MAX(checker->slowest_ticks, ticks);
}

void checker_note_returned(struct checker *checker, const uint64_t *serials, uint16_t count) {
    pthread_mutex_lock(&checker->lock);
    /* Read under the lock, it is later than every record's time. */
    uint64_t now_ns = monotonic_ns();
    for (uint16_t i = 0; i < count; i++)
        judge(checker, serials[i], now_ns);
    pthread_mutex_unlock(&checker->lock);
}

void checker_counts(struct checker *checker, struct generator_counts *counts) {
    pthread_mutex_lock(&checker->lock);
    settle(checker, 0, monotonic_ns());
    counts->sent = checker->sent;
    counts->returned = checker->returned;
    counts->lost = checker->lost;
    counts->duplicates = checker->duplicates;
    counts->reordered = checker->reordered;
    counts->unrecognised = checker->unrecognised;
    pthread_mutex_unlock(&checker->lock);
}

uint64_t checker_latency(struct checker *checker, double share) {
    pthread_mutex_lock(&checker->lock);
    unsigned bin = 0;
    for (uint64_t within = checker->latencies[0]; bin + 1 < BINS && (double)within < share * (double)checker->returned;)
        within += checker->latencies[++bin];
    uint64_t ticks = RTE_MIN(most_ticks_in(bin), checker->slowest_ticks);
    pthread_mutex_unlock(&checker->lock);
    return ticks * NS_PER_TICK;
}
