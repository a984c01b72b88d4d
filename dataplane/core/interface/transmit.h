#pragma once

#include "interface.h"

/* Sends or drops all the packets, of `bytes` in sum, and adds to the calling thread's enum evpipe_egress_counter. */
void interface_transmit(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, uint64_t bytes,
                        counter *counters);
