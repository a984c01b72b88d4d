/*
 * Enqueues the events that script threads have finished. The threads do not do this themselves, because they share the
 * workers' CPUs: a thread that was preempted while writing to a ring of event_dsw or the distributor would stall every
 * worker that writes to that ring.
 */
#pragma once

#include "intake.h"

/* Serves the script threads that this worker looks after. Returns whether it enqueued any event. */
bool script_results_enqueue(const struct intake *);

/* Wakes those of the threads that have packets. Call this last, because a woken thread may preempt the caller. */
void script_threads_wake(const struct intake *);
