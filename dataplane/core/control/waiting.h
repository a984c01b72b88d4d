/* Lets the agent's thread wait briefly for the packet path. */
#pragma once

#include "../base/clock.h"
#include <stdbool.h>
#include <unistd.h>

#define WAIT_POLL_US 10

/* Returns whether `holds` became true within `wait_us`. The caller sleeps, in case it shares its CPU with a worker. */
static inline bool wait_until(bool (*holds)(const void *), const void *argument, uint32_t wait_us) {
    for (uint64_t deadline = monotonic_ns() + wait_us * UINT64_C(1000); !holds(argument); usleep(WAIT_POLL_US))
        if (monotonic_ns() >= deadline)
            return false;
    return true;
}
