/*
 * A thread that a stage brings along, as the packet path knows it. It takes events from the scheduler through a port of
 * its own, so however slow it is, no worker waits for it. A lane belongs to its stage, and so outlives graphs.
 */
#pragma once

#include "../stage/stage.h"
#include <pthread.h>
#include <rte_eventdev.h>
#include <semaphore.h>

/* No scheduler admits more events than this, so a lane is never full. */
#define LANE_EVENTS 16384
/* The most packets that its thread holds at once. */
#define LANE_BURST 512
/* For the packets of a closed lane: the stage's first drop reason. */
#define LANE_CLOSED_VERDICT 1

struct lane {
    /* Guards the port and the packets. The thread holds it only while it runs our C, never while it might hang. */
    pthread_mutex_t lock;
    sem_t wake;
    /* A closed lane has no thread. */
    atomic_bool asleep, waking_put_off, closed;
    /* NULL between graphs. */
    const struct lane_port *port;
    /* Packets that were put in its queue, and those that have a verdict. */
    _Atomic uint32_t packets_sent __rte_cache_aligned, packets_done;
    /* The events from `returned` to `done` wait for intake, and those from there to `taken` for verdicts. */
    _Atomic uint32_t taken, done, returned;
    uint32_t held_events, held_count;
    struct rte_mbuf *held[LANE_BURST];
    struct rte_event events[LANE_EVENTS];
};

/* Once before any lane is used. Returns -1 after fail(). */
int lanes_reserve_verdicts(void);
void lane_init(struct lane *);
void lane_destroy(struct lane *);
void lane_set_closed(struct lane *, bool closed);

/* These take the lock as held. */

/* Puts the packets of the oldest events in `held`, after a short wait if there are none. False once it is closed. */
bool lane_hold(struct lane *);
/* Takes a verdict for each that is held, and leaves them for intake. */
void lane_finish(struct lane *, const uint8_t *verdicts);
/* Does the thread's work for a closed lane, by dropping all. */
void lane_give_up(struct lane *);

/* The second half of the stage, on a worker: gives each packet the verdict that it got in its lane. */
void lanes_complete(void *state, const struct evpipe_burst *);
