/* The core's entry to an interface's `transmit`: it applies the MTU, takes the Tx lock and counts the result. */
#pragma once

#include "interface.h"

/*
 * Transmits or drops every packet. `bytes` is their total length. `counters` are the calling thread's own, indexed by
 * enum evpipe_egress_counter.
 *
 * `receiver` is the worker that received the packets, and chooses the Tx queue. So a flow keeps its Tx queue, and with
 * it its order on the wire, whichever workers run its stages.
 */
void interface_transmit(struct evpipe_interface *, uint32_t receiver, struct rte_mbuf **packets, uint16_t count,
                        uint64_t bytes, counter *counters);
