/* For kinds that copy frames out one by one, to something that knows neither chains nor offloads. */
#pragma once

#include "interface.h"

/* What a send gives when it does not give an enum evpipe_egress_drop. */
#define FRAME_SENT (-1)

typedef int frame_sender(struct evpipe_interface *, const uint8_t *bytes, uint32_t length);

/*
 * Sends a packet as it would be on a wire: in one piece, or cut into segments if the kernel left that undone. The
 * first segment that is not sent decides the result.
 */
int send_as_wire_frames(struct evpipe_interface *, const struct rte_mbuf *, frame_sender *);
