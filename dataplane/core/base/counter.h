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

/* These two access a field that another thread also uses, where no ordering with other fields is needed. */
#define LOAD_RELAXED(field) atomic_load_explicit(&(field), memory_order_relaxed)
#define STORE_RELAXED(field, value) atomic_store_explicit(&(field), value, memory_order_relaxed)
