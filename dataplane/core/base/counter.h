#pragma once

#include <stdatomic.h>
#include <stdint.h>

/* A counter has one writer at a time, so adding needs no locked instruction. Any thread may read a counter. */
typedef _Atomic uint64_t counter;

static inline uint64_t counter_read(const counter *from) {
    return atomic_load_explicit(from, memory_order_relaxed);
}

static inline void counter_add(counter *to, uint64_t amount) {
    atomic_store_explicit(to, counter_read(to) + amount, memory_order_relaxed);
}
