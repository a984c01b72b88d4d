/*
 * Gives a worker exclusive use of a hop's shards when several workers run the hop outside the scheduler. If RSS sends
 * each shard's flows to one worker, a lock never leaves that worker's cache.
 */
#pragma once

#include "../graph/events.h"
#include <rte_pause.h>
#include <sched.h>

_Static_assert(MAX_SHARDS <= 64, "a set of shards is a 64-bit mask");

/* A shard is usually free again sooner than this, unless the worker that has it was preempted. */
#define SHARD_LOCK_SPINS 200

static inline uint64_t shards_of(const struct hop *hop, struct rte_mbuf *const *packets, uint16_t count) {
    uint64_t shards = 0;
    for (uint16_t i = 0; i < count; i++)
        shards |= RTE_BIT64(event_bucket(hop, packets[i]));
    return shards;
}

static inline bool shard_try_lock(struct shard_lock *lock, uint32_t worker) {
    if (LOAD_RELAXED(lock->is_locked) || atomic_exchange_explicit(&lock->is_locked, true, memory_order_acquire))
        return false;
    STORE_RELAXED(lock->worker, worker);
    return true;
}

static inline void shard_wait(unsigned *spins) {
    if (device.oversubscribed || ++*spins > SHARD_LOCK_SPINS)
        sched_yield();
    else
        rte_pause();
}

/* Shards are locked in rising order, and hops in the order of the graph, so workers cannot deadlock. */
static inline void shards_lock(const struct hop *hop, uint64_t shards, uint32_t worker) {
    for (; shards; shards &= shards - 1)
        for (unsigned spins = 0; !shard_try_lock(&hop->shard_locks[__builtin_ctzll(shards)], worker);)
            shard_wait(&spins);
}

static inline void shards_unlock(const struct hop *hop, uint64_t shards) {
    for (; shards; shards &= shards - 1)
        atomic_store_explicit(&hop->shard_locks[__builtin_ctzll(shards)].is_locked, false, memory_order_release);
}

/* Returns whether this worker was the last to use each of the shards. */
static inline bool shards_are_local(const struct hop *hop, uint64_t shards, uint32_t worker) {
    for (; shards; shards &= shards - 1)
        if (LOAD_RELAXED(hop->shard_locks[__builtin_ctzll(shards)].worker) != worker)
            return false;
    return true;
}
