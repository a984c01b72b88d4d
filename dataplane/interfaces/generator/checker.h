/*
 * Records the packets that a generator sends, and measures the loss, duplication, reordering and latency of those that
 * return. These functions are thread-safe.
 */
#pragma once

#include "abi.h"
#include <stdint.h>

struct checker;

/* Returns NULL if there is no memory. */
struct checker *checker_create(void);
void checker_destroy(struct checker *);

/* Records the next packets, whose serial numbers count up from 1. `previous` comes from `write` in struct transport. */
void checker_record_sent(struct checker *, const uint64_t *previous, uint16_t count, uint64_t now_ns);
/* A serial number of 0 stands for a packet with no mark. */
void checker_record_returned(struct checker *, const uint64_t *serials, uint16_t count);

/* Reads all of the counts at one instant. */
void checker_counts(struct checker *, struct generator_counts *);
/* Returns a quantile, from 0 to 1, of the latency in nanoseconds. */
uint64_t checker_latency(struct checker *, double quantile);
