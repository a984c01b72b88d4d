/* Passes two bursts, then holds each packet of the third and emits it at once. */
#include "evpipe_stage.h"

static unsigned calls;

static void process(void *state, const struct evpipe_burst *burst) {
    (void)state;
    if (++calls % 3)
        return;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct evpipe_packet *held = evpipe_hold(burst, i);
        if (held)
            evpipe_emit(burst, held);
    }
}

EVPIPE_STAGE(.process = process);
