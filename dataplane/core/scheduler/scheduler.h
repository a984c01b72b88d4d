/* The interface that every scheduler kind implements. It has queues and ports, as DPDK's eventdev API does. */
#pragma once

#include "../graph/graph.h"
#include <rte_eventdev.h>

struct scheduler {
    /* The size of the struct that the settings begin with, or 0 if the kind has none. */
    size_t settings_bytes;
    /*
     * Set if the scheduler itself migrates flows from busy workers to idle ones, so that admission need not pause to
     * rebalance them.
     */
    bool migrates_flows;
    /* Called once in a process, with the bytes that the kind's runtime.ts encoded. Returns -1 after fail(). */
    int (*open)(const void *settings);
    /* Called before and after each graph runs. `stop` is also called after a `start` that failed. */
    int (*start)(struct evpipe_graph *);
    void (*stop)(void);

    uint16_t (*dequeue)(uint8_t port, struct rte_event *, uint16_t max);
    uint16_t (*enqueue)(uint8_t port, const struct rte_event *, uint16_t count);
    /* Optional. Called when a thread has finished with a port for now. Sends the events that the port has buffered. */
    void (*flush)(uint8_t port);
    /* Optional. Runs one scheduling iteration, from ports to queues to ports. The caller holds intake's lock. */
    void (*tick)(void);
    /* Optional. The main loop of the scheduler's own thread. Returns when the graph has drained. */
    void (*run)(struct thread *);

    /* These write the formats that evpipe.h describes. */
    void (*write_info)(FILE *);
    void (*write_statistics)(FILE *);
    void (*write_dump)(FILE *);
};

/* Each kind defines one of these, under its name in the API. */
#define SCHEDULER_KIND(name) KIND_SYMBOL(struct scheduler, scheduler, name)

static inline uint16_t scheduler_enqueue_some(uint8_t port, const struct rte_event *events, uint16_t count) {
    return device.scheduler->enqueue(port, events, (uint16_t)RTE_MIN(count, device.settings.enqueue_depth));
}

/*
 * Retries until every event is enqueued. The caller must not hold intake's lock. The Pipelines' windows leave room in
 * the scheduler, so the wait is always short.
 */
void scheduler_enqueue_all(struct evpipe_graph *, uint8_t port, const struct rte_event *, uint16_t count);
