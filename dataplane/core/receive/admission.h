/* Decides whose packets a worker takes from its backlogs next. */
#pragma once

#include "intake.h"

struct admission {
    struct backlog *backlog;
    /* Points into the backlog, and is valid until the next sources_poll(). */
    struct rte_mbuf **packets;
    uint16_t count;
    uint32_t buffers;
    /* If set, the caller must enqueue the packets. Otherwise it runs them, and then calls admission_complete(). */
    bool is_scheduled;
};

/* Takes the next packets out of their backlog, and sets their flow ids. The count is 0 if none can be admitted. */
struct admission admit_next(struct intake *, uint16_t max, uint64_t now);

/* Records that the packets have run to completion, and what that cost. */
void admission_complete(struct intake *, const struct admission *, uint64_t cycles, uint64_t stage_cycles);
