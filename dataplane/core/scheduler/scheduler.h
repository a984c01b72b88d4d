/* The one shape of event_sw, event_dsw and the distributor: queues and ports, as eventdev has them. */
#pragma once

#include "../graph/graph.h"
#include <rte_eventdev.h>

struct scheduler {
    /* The size of the struct that the settings begin with, or 0 if the kind has none. */
    size_t settings_bytes;
    /* The scheduler moves flows from busy workers to idle ones by itself, so admission need not pause to let it. */
    bool migrates_flows;
    /* Called once in a process, with the bytes that the kind's run-time half encoded. Returns -1 after fail(). */
    int (*open)(const void *settings);
    /* Around each graph. `stop` also follows a `start` that failed. */
    int (*start)(struct evpipe_graph *);
    void (*stop)(void);

    uint16_t (*dequeue)(uint8_t port, struct rte_event *, uint16_t max);
    uint16_t (*enqueue)(uint8_t port, const struct rte_event *, uint16_t count);
    /* Optional. Ends a port's turn: sends on whatever it has buffered. */
    void (*flush)(uint8_t port);
    /* Optional. Moves events from ports to queues to ports. Called with intake's lock held. */
    void (*tick)(void);
    /* Optional. The loop of a thread of the scheduler's own. It returns when the graph has drained. */
    void (*run)(struct thread *);

    /* In the formats that evpipe.h gives. */
    void (*write_info)(FILE *);
    void (*write_statistics)(FILE *);
    void (*write_dump)(FILE *);
};

/* Each kind defines one of these, under its name in the API. */
#define SCHEDULER_KIND(name) KIND_SYMBOL(struct scheduler, scheduler, name)

static inline uint16_t scheduler_enqueue_some(uint8_t port, const struct rte_event *events, uint16_t count) {
    return device.scheduler->enqueue(port, events, (uint16_t)RTE_MIN(count, device.settings.enqueue_depth));
}

/* For workers, who do not hold intake's lock. The windows keep room, so this never waits for long. */
void scheduler_enqueue_all(struct evpipe_graph *, uint8_t port, const struct rte_event *, uint16_t count);
