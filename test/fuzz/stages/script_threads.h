/* Imitates the script threads of a TypeScript stage. */
#pragma once

#include "../../../dataplane/core/stage/stage.h"

/* Reads every byte that a script thread can see, and drops fragments. */
void script_threads_serve(const struct evpipe_stage *, const struct evpipe_burst *);
