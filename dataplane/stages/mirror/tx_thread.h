/* A thread that transmits a mirror's copies to an interface that may block, so that it delays no other packet. */
#pragma once

#include "../../core/stage/stage.h"

struct tx_thread;

/* `counters` are indexed by enum evpipe_egress_counter. Returns NULL after fail(). */
struct tx_thread *tx_thread_start(struct evpipe_stage *, struct evpipe_interface *, counter *counters);
/* The stage must hold the copies. Its budget keeps the queue from overflowing. */
void tx_thread_enqueue(struct tx_thread *, struct rte_mbuf **copies, unsigned count);
/* Returns the number of copies that are not sent yet. */
unsigned tx_thread_queued(const struct tx_thread *);
void tx_thread_stop(struct tx_thread *);
