/*
 * The heap for stages' tables. It is separate from the mbuf pool and the scheduler's memory, so exhausting it harms
 * neither of those.
 */
#pragma once

#include <stdint.h>

/* Returns the socket id that makes DPDK's libraries allocate from this heap, or -1 after fail(). */
int tables_socket(void);

/* Calls fail() with a message that says that `what` did not fit, and how to fix that. */
int tables_full(const char *what);
