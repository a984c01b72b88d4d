#pragma once

#include "../graph/threads.h"

/* A worker's main loop. Returns once `threads.stopping` is set. */
void worker_run(struct thread *);
