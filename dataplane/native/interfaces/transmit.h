#pragma once

#include "interface.h"

/* Sends or drops every packet, from any thread, and adds to the caller's `counters` by enum evpipe_egress_counter. */
void interface_transmit(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, counter *counters);
