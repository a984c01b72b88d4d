#pragma once

#include "../graph/graph.h"

/* A worker's loop. It returns when the graph has drained. */
void worker_run(struct thread *);
