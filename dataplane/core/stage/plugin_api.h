/* The public plug-in header, as evpipe's own code includes it. */
#pragma once

/* Here a packet is an mbuf, and not opaque. A stage may change an mbuf in place, but must not free or replace it. */
#define evpipe_packet rte_mbuf
#include "../../../include/evpipe_stage.h"
