/* Plays the threads of a stage in TypeScript. */
#pragma once

#include "../../../dataplane/core/stage/stage.h"

/* Reads every byte that a thread is shown, and drops fragments. */
void script_lanes_serve(const struct evpipe_stage *, const struct evpipe_burst *);
