/*
 * The packet path's side of a script thread, which runs a stage's TypeScript module. The thread dequeues events through
 * a port of its own, so no worker ever waits for it, however slow it is. A script thread belongs to its stage, and so
 * outlives graphs.
 */
#pragma once

#include "../stage/stage.h"
#include <pthread.h>
#include <rte_eventdev.h>
#include <semaphore.h>

/* No scheduler admits more events than this, so a thread's ring of events never overflows. */
#define SCRIPT_THREAD_EVENTS 16384

struct script_thread {
    /* Guards the port and the packets. The thread holds this lock only in our C code, never in code that might hang. */
    pthread_mutex_t lock;
    sem_t wake;
    /* `closed` is set while no thread serves this struct. Its packets are then dropped with `closed_verdict`. */
    atomic_bool asleep, wake_deferred, closed;
    /* NULL while the thread may not use the scheduler. */
    const struct script_port *port;
    /* Count the packets that were enqueued for the thread, and those that have a verdict. */
    _Atomic uint32_t packets_sent __rte_cache_aligned, packets_done;
    /*
     * Positions in `events`. The events from `returned` to `done` wait for a worker, and those from `done` to `taken`
     * wait for verdicts.
     */
    _Atomic uint32_t taken, done, returned;
    /* The burst that the thread is working on. */
    uint32_t held_events, held_count, max_held;
    uint64_t held_at_cycles;
    struct rte_mbuf **held;
    uint8_t closed_verdict;
    struct rte_event events[SCRIPT_THREAD_EVENTS];
};

/* Registers the mbuf flag and field that carry verdicts. Call this before using any thread. Returns -1 after fail(). */
int script_threads_register_verdicts(void);
/* The struct must be zeroed. `held` is the stage's array for a burst of `max_held`, which must fit a whole vector. */
void script_thread_init(struct script_thread *, struct rte_mbuf **held, uint32_t max_held, uint8_t closed_verdict);
void script_thread_destroy(struct script_thread *);
void script_thread_set_closed(struct script_thread *, bool closed);

/* The caller of the next four functions must hold the lock. */

/* Moves every event from the thread's port, if it has one, into its ring. */
void script_thread_dequeue(struct script_thread *);
/* Puts the oldest events' packets in `held`, after a short wait if there are none. Returns false once closed. */
bool script_thread_hold(struct script_thread *);
/* Applies a verdict to each held packet, and leaves the events for a worker to enqueue. */
void script_thread_finish(struct script_thread *, const uint8_t *verdicts);
/* Drops all the packets of a closed thread. */
void script_thread_drop_all(struct script_thread *);

/* The stage's completion, which runs on a worker. Gives each packet the verdict that its script thread chose. */
void script_threads_complete(void *state, const struct evpipe_burst *);
