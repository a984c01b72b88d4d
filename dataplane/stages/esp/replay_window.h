/* The anti-replay window: a ring of bits for the sequence numbers that have arrived, as in RFC 6479. */
#pragma once

#include "../../core/base/counter.h"
#include "abi.h"
#include <rte_common.h>

/* The ring is larger than the window, because the word that holds the highest number is cleared as a whole. */
#define WINDOW_WORDS (2 * MAX_REPLAY_WINDOW / 64)

struct replay_window {
    counter highest;
    uint64_t seen[WINDOW_WORDS];
};

enum replay_result {
    REPLAY_NEW,
    REPLAY_DUPLICATE,
    REPLAY_TOO_OLD
};

/* Call this only for a packet that has been authenticated. */
static inline enum replay_result replay_window_record(struct replay_window *window, uint32_t number, uint32_t width) {
    uint32_t highest = (uint32_t)counter_read(&window->highest);
    if (number > highest) {
        for (uint32_t fresh = RTE_MIN(number / 64 - highest / 64, (uint32_t)WINDOW_WORDS); fresh > 0; fresh--)
            window->seen[(highest / 64 + fresh) % WINDOW_WORDS] = 0;
        counter_add(&window->highest, number - highest);
        highest = number;
    }
    if (number == 0 || highest - number >= MAX_REPLAY_WINDOW)
        return REPLAY_TOO_OLD;
    uint64_t *word = &window->seen[number / 64 % WINDOW_WORDS], bit = UINT64_C(1) << number % 64, before = *word;
    *word |= bit;
    if (highest - number >= width)
        return REPLAY_TOO_OLD;
    return before & bit ? REPLAY_DUPLICATE : REPLAY_NEW;
}
