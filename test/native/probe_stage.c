/*
 * When preloaded, this library replaces the `work` stage, and writes what it sees into each frame's trailer.
 * test/support/packets/traffic.ts lays the trailer out, and gives the meanings of `cycles`.
 */
#include "../../dataplane/core/packet/flow.h"
#include "../../dataplane/core/stage/stage.h"
#include "../../dataplane/stages/work/abi.h"
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

enum job {
    /* Below this, the job is the flow key whose exclusion is checked. */
    JOB_NUMBER = EVPIPE_FLOW_KEY_FIXED + 1,
    JOB_SHOW_FIVE_TUPLE_ID,
    JOB_SLEEP = JOB_SHOW_FIVE_TUPLE_ID + EVPIPE_FLOW_KEY_FIXED,
};

struct __attribute__((packed)) trailer {
    /* The test's own numbering of the frame's flow under each key, which is independent of evpipe's hash. */
    uint16_t flows[EVPIPE_FLOW_KEY_FIXED + 1];
    uint32_t sequence, stamp;
};

struct probe {
    uint32_t job, jitter, numbered;
    _Atomic pid_t holders[UINT16_MAX + 1];
};

static void *start(const struct evpipe_setup *setup) {
    const struct work_settings *settings = stage_config_of(setup)->settings;
    struct probe *probe = calloc(1, sizeof *probe);
    if (probe) {
        probe->job = settings->cycles;
        probe->jitter = settings->jitter;
    }
    return probe;
}

/* Test frames are sized so that the trailer lies within the last mbuf. */
static struct trailer *trailer_of(struct rte_mbuf *packet) {
    struct rte_mbuf *last = rte_pktmbuf_lastseg(packet);
    return rte_pktmbuf_mtod_offset(last, struct trailer *, last->data_len - sizeof(struct trailer));
}

/* Gives up the CPU now and then, so that workers overlap even where they share one. */
static void sleep_sometimes(const struct probe *probe) {
    if (probe->jitter && random() % probe->jitter == 0)
        usleep(20);
}

static void check_exclusion(struct probe *probe, struct rte_mbuf *const *packets, uint16_t count) {
    pid_t self = gettid();
    for (uint16_t i = 0; i < count; i++) {
        struct trailer *trailer = trailer_of(packets[i]);
        pid_t holder = 0;
        if (!atomic_compare_exchange_strong(&probe->holders[trailer->flows[probe->job]], &holder, self) &&
            holder != self)
            trailer->stamp = UINT32_MAX;
    }
    sleep_sometimes(probe);
    for (uint16_t i = 0; i < count; i++)
        atomic_compare_exchange_strong(&probe->holders[trailer_of(packets[i])->flows[probe->job]], &(pid_t){self}, 0);
}

static void process(void *state, const struct evpipe_burst *burst) {
    struct rte_mbuf *const *packets = burst->packets;
    uint16_t count = burst->count;
    struct probe *probe = state;
    if (probe->job < JOB_NUMBER)
        check_exclusion(probe, packets, count);
    else if (probe->job == JOB_SLEEP)
        sleep_sometimes(probe);
    else
        for (uint16_t i = 0; i < count; i++)
            trailer_of(packets[i])->stamp = probe->job == JOB_NUMBER
                                                ? ++probe->numbered
                                                : flow_ids(packets[i])[probe->job - JOB_SHOW_FIVE_TUPLE_ID];
}

STAGE_KIND(work) = {.contract = {.start = start, .process = process, .stop = free}};
