/* Which sequence numbers have come: a ring of bits, as in RFC 6479. */
#pragma once

#include "../../core/base/counter.h"
#include <rte_common.h>

/* The widest window is always kept, so that an edit may widen the one in use. */
#define WIDEST_WINDOW 4096
/* More than it spans, since the word of the highest number is cleared whole. */
#define WINDOW_WORDS (2 * WIDEST_WINDOW / 64)

struct replay_window {
    counter highest;
    uint64_t seen[WINDOW_WORDS];
};

enum arrival {
    ARRIVAL_NEW,
    ARRIVAL_REPEATED,
    ARRIVAL_LATE
};

/* Only for a packet that has proved authentic. */
static inline enum arrival replay_window_record(struct replay_window *window, uint32_t number, uint32_t width) {
    uint32_t highest = (uint32_t)counter_read(&window->highest);
    if (number > highest) {
        for (uint32_t fresh = RTE_MIN(number / 64 - highest / 64, (uint32_t)WINDOW_WORDS); fresh > 0; fresh--)
            window->seen[(highest / 64 + fresh) % WINDOW_WORDS] = 0;
        counter_add(&window->highest, number - highest);
        highest = number;
    }
    if (number == 0 || highest - number >= WIDEST_WINDOW)
        return ARRIVAL_LATE;
    uint64_t *word = &window->seen[number / 64 % WINDOW_WORDS], bit = UINT64_C(1) << number % 64, before = *word;
    *word |= bit;
    if (highest - number >= width)
        return ARRIVAL_LATE;
    return before & bit ? ARRIVAL_REPEATED : ARRIVAL_NEW;
}
