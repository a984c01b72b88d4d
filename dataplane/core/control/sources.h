/* The interfaces that workers receive from, as the agent has added them. */
#pragma once

#include "../graph/dispatch.h"

/* Returns NULL if there is no such source. The result has no ingress entries. */
const struct source *source_at(uint32_t index);
