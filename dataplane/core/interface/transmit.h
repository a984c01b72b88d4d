/* The core's entry to an interface's `transmit`: it applies the MTU, takes the Tx lock and counts the result. */
#pragma once

#include "interface.h"

/*
 * Transmits or drops every packet. `bytes` is their total length. `counters` are the calling thread's own, indexed by
 * enum evpipe_egress_counter.
 */
void interface_transmit(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, uint64_t bytes,
                        counter *counters);
