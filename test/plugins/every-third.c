/* Passes two bursts, then holds each packet of the third and emits it at once. With `twice`, it emits it again. */
#include "evpipe_stage.h"

static const struct evpipe_setting settings[] = {EVPIPE_BOOLEAN("twice", false)};
static unsigned calls;
static bool twice;

static void *start(const struct evpipe_setup *setup) {
    twice = setup->settings[0].boolean;
    return &calls;
}

static void process(void *state, const struct evpipe_burst *burst) {
    (void)state;
    if (++calls % 3)
        return;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct evpipe_packet *held = evpipe_hold(burst, i);
        if (held)
            evpipe_emit(burst, held);
        if (held && twice)
            evpipe_emit(burst, held);
    }
}

EVPIPE_STAGE(.settings = EVPIPE_LIST(settings), .start = start, .process = process);
