/*
 * Holds every packet, and emits it with a later burst or from the timer. With `copies` it follows each packet with
 * that many copies, and with `answer` it consumes each packet and makes a frame of that many bytes instead. With `keep`
 * only the flush emits anything, and with `leak` not even that does.
 */
#include "evpipe_stage.h"
#include <stdlib.h>
#include <string.h>

#define MAX_HELD 4096
#define HELD_UNTIL_NEXT_BURST 16

enum {
    COPIES,
    ANSWER,
    KEEP,
    LEAK
};
static const struct evpipe_setting settings[] = {EVPIPE_INTEGER("copies", 0), EVPIPE_INTEGER("answer", 0),
                                                 EVPIPE_BOOLEAN("keep", false), EVPIPE_BOOLEAN("leak", false)};
static const char *const drop_reasons[] = {"full"};
static const char *const counters[] = {"timers"};

struct delay {
    int64_t copies, answer;
    bool keep, leak;
    struct shard {
        uint32_t count;
        struct evpipe_packet *held[MAX_HELD];
    } shards[];
};

static void *start(const struct evpipe_setup *setup) {
    struct delay *delay = calloc(1, sizeof *delay + setup->shards * sizeof *delay->shards);
    if (delay)
        *delay = (struct delay){setup->settings[COPIES].integer, setup->settings[ANSWER].integer,
                                setup->settings[KEEP].boolean, setup->settings[LEAK].boolean};
    return delay;
}

static void emit_all(struct shard *shard, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < shard->count; i++)
        evpipe_emit(burst, shard->held[i]);
    shard->count = 0;
}

static void answer(const struct evpipe_burst *burst, uint32_t index, uint32_t bytes) {
    struct evpipe_packet *made = evpipe_create(burst, bytes);
    for (struct evpipe_packet *buffer = made; buffer; buffer = evpipe_next_buffer(buffer))
        memset(evpipe_bytes(buffer), 0xab, evpipe_length(buffer));
    if (made)
        evpipe_emit(burst, made);
    evpipe_consume(burst, index);
}

static void process(void *state, const struct evpipe_burst *burst) {
    struct delay *delay = state;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct shard *shard = &delay->shards[evpipe_shard(burst, i)];
        if (delay->answer) {
            answer(burst, i, (uint32_t)delay->answer);
            continue;
        }
        if (shard->count >= HELD_UNTIL_NEXT_BURST && !delay->keep)
            emit_all(shard, burst);
        struct evpipe_packet *held = evpipe_hold(burst, i);
        if (!held) {
            evpipe_drop(burst, i, 0);
            continue;
        }
        shard->held[shard->count++] = held;
        for (int64_t copy = 0; copy < delay->copies; copy++)
            shard->count += (shard->held[shard->count] = evpipe_copy(burst, held, UINT32_MAX)) != NULL;
    }
}

static void on_timer(void *state, const struct evpipe_burst *burst, uint32_t shard) {
    struct delay *delay = state;
    evpipe_count(burst, 0, 1);
    if (!delay->keep)
        emit_all(&delay->shards[shard], burst);
}

static void flush(void *state, const struct evpipe_burst *burst, uint32_t shard) {
    struct delay *delay = state;
    if (!delay->leak)
        emit_all(&delay->shards[shard], burst);
}

EVPIPE_STAGE(.settings = EVPIPE_LIST(settings), .drop_reasons = EVPIPE_LIST(drop_reasons),
             .counters = EVPIPE_LIST(counters), .start = start, .process = process, .on_timer = on_timer, .timer_ms = 2,
             .flush = flush, .stop = free);
