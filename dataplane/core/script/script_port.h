/* Joins stages' own threads to a graph: each has a port, and a queue that no other port is linked to. */
#pragma once

#include "../graph/graph.h"
#include <rte_eventdev.h>

/* Between the scheduler's start and its stop. Every stage has been set. */
void lane_ports_attach(struct evpipe_graph *);
void lane_ports_detach(struct evpipe_graph *);
/* Returns when no thread can still be using a sniffer that was taken away before. */
void lane_ports_let_go(struct evpipe_graph *);

/*
 * Every event passes here on its way into the scheduler. One for a hop that has threads goes to the queue of its
 * bucket's thread: in a shared queue flows would move between threads, which in JavaScript share no state.
 */
void lane_ports_address(struct evpipe_graph *, struct rte_event *, uint16_t count);

/* Moves all that the port has into its lane, whose lock is held. */
void lane_port_dequeue(const struct lane_port *);
