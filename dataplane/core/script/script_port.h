/* Connects script threads to a graph. Each thread has an event port, and a queue that is linked only to that port. */
#pragma once

#include "../graph/graph.h"
#include <rte_eventdev.h>

/* Attach after the scheduler has started and every stage has been set. Detach before the scheduler stops. */
void script_ports_attach(struct evpipe_graph *);
void script_ports_detach(struct evpipe_graph *);
/* Waits until no script thread can still be using a sniffer that was detached before this call. */
void script_ports_synchronize(struct evpipe_graph *);

/*
 * Call this for all events before they are enqueued. It redirects an event for a hop with script threads to the queue
 * of the thread that owns the event's bucket. With a shared queue, flows would move between threads, and JavaScript
 * threads share no state.
 */
void script_ports_steer(struct evpipe_graph *, struct rte_event *, uint16_t count);
