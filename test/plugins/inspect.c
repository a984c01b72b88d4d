/* Uses the whole plug-in interface, as inspect.ts does. */
#include "evpipe_stage.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    PORT,
    SWAP,
    LOG
};
static const struct evpipe_setting settings[] = {EVPIPE_INTEGER("port", 53), EVPIPE_BOOLEAN("swap", false),
                                                 EVPIPE_TEXT("log", "/dev/null")};
enum {
    IPV4,
    IPV6,
    FRAGMENTS,
    BYTES,
    BYTE_SUM,
    UNDECLARED
};
static const char *const counters[] = {"ipv4", "ipv6", "fragments", "bytes", "byteSum"};
#ifndef REASON
#define REASON "port"
#endif
static const char *const drop_reasons[] = {REASON};

struct state {
    int64_t port;
    bool swap;
    FILE *log;
};

static void *start(const struct evpipe_setup *setup) {
    if (setup->settings[PORT].integer > 65535)
        return setup->refuse("port is above %d", 65535);
    struct state *state = malloc(sizeof *state);
    *state = (struct state){setup->settings[PORT].integer, setup->settings[SWAP].boolean,
                            fopen(setup->settings[LOG].text, "a")};
    fprintf(state->log, "start %u\n", setup->workers);
    return state;
}

static void *start_worker(void *state, uint32_t worker) {
    fprintf(((struct state *)state)->log, "startWorker %u\n", worker);
    return calloc(1, sizeof(uint64_t));
}

static void count_bytes(const struct evpipe_burst *burst, const struct evpipe_packet *packet) {
    evpipe_count(burst, BYTES, evpipe_frame_length(packet));
    for (; packet; packet = evpipe_next_buffer(packet))
        for (uint16_t at = 0; at < evpipe_length(packet); at++)
            evpipe_count(burst, BYTE_SUM, evpipe_bytes(packet)[at]);
}

static void process(void *shared, const struct evpipe_burst *burst) {
    const struct state *state = shared;
    *(uint64_t *)burst->worker_state += burst->count;
    evpipe_count(burst, UNDECLARED, 1);
    for (uint32_t i = 0; i < burst->count; i++) {
        struct evpipe_headers headers = evpipe_find_headers(burst, i);
        uint8_t *bytes = evpipe_bytes(burst->packets[i]), *ports = bytes + headers.transport, mac[6];
        uint16_t length = evpipe_length(burst->packets[i]);
        count_bytes(burst, burst->packets[i]);
        evpipe_count(burst, IPV4, headers.ip_version == 4);
        evpipe_count(burst, IPV6, headers.ip_version == 6);
        evpipe_count(burst, FRAGMENTS, headers.is_fragment);
        if (headers.protocol == 17 && headers.transport && headers.transport + 4 <= length &&
            (ports[2] << 8 | ports[3]) == state->port)
            evpipe_drop(burst, i, 0);
        if (headers.protocol == 253 && i % 5 < 4)
            evpipe_drop(burst, i, (uint32_t[]){1, 126, 127, 255}[i % 5]);
        else if (headers.protocol == 253)
            burst->verdicts[i] = 128; /* This verdict would select an exit, if the stage had one. */
        if (state->swap && length >= 12) {
            memcpy(mac, bytes, 6);
            memcpy(bytes, bytes + 6, 6);
            memcpy(bytes + 6, mac, 6);
        }
    }
}

static void stop_worker(void *state, void *worker_state) {
    fprintf(((struct state *)state)->log, "stopWorker %llu\n", *(unsigned long long *)worker_state);
    free(worker_state);
}

static void stop(void *state) {
    fprintf(((struct state *)state)->log, "stop\n");
    fclose(((struct state *)state)->log);
    free(state);
}

EVPIPE_STAGE(.settings = EVPIPE_LIST(settings), .counters = EVPIPE_LIST(counters),
             .drop_reasons = EVPIPE_LIST(drop_reasons), .start = start, .start_worker = start_worker,
             .process = process, .stop_worker = stop_worker, .stop = stop);
