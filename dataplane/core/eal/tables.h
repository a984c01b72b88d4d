/* Memory for stages' tables. It lies apart from the packets' and the scheduler's, so running out harms neither. */
#pragma once

#include <stdint.h>

/* The socket id under which DPDK's libraries allocate from it, or -1 after fail(). */
int tables_socket(void);

/* fail() with the mend, for when `what` did not fit. */
int tables_full(const char *what);
