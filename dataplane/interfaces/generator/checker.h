/* Remembers what a generator sent, and judges what comes back. Any thread may call it. */
#pragma once

#include "abi.h"
#include <stdint.h>

struct checker;

/* Returns NULL if there is no memory. */
struct checker *checker_create(void);
void checker_destroy(struct checker *);

/* Notes the next packets, whose serial numbers count up from 1. `previous` is as struct transport gives it. */
void checker_note_sent(struct checker *, const uint64_t *previous, uint16_t count, uint64_t now_ns);
/* A serial number of 0 stands for a packet with no mark. */
void checker_note_returned(struct checker *, const uint64_t *serials, uint16_t count);

/* As evpipe_generator_counts() and evpipe_generator_latency(). */
void checker_counts(struct checker *, struct generator_counts *);
uint64_t checker_latency(struct checker *, double share);
