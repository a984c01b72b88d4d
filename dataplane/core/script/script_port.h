/* Connects script threads to a graph. Each thread has an event port, and a queue that is linked only to that port. */
#pragma once

#include "../graph/graph.h"
#include <rte_eventdev.h>

/*
 * Lets the graph's script threads use their ports, or stops them. Either way this also waits until no thread can still
 * be using a sniffer that was detached before the call.
 */
void script_ports_link(struct evpipe_graph *, bool linked);

/*
 * Call this for a hop's events before they are enqueued. If the hop has script threads, it redirects each event to the
 * queue of the thread that owns the event's bucket. With a shared queue, flows would move between threads, and
 * JavaScript threads share no state.
 */
void script_ports_steer(const struct hop *, struct rte_event *, uint16_t count);
