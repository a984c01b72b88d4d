#pragma once

#include "../graph/graph.h"

/* A worker's main loop. Returns when the graph has drained. */
void worker_run(struct thread *);
