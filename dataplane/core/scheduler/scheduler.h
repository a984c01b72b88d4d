/* The interface that every scheduler kind implements. It has queues and ports, as DPDK's eventdev API does. */
#pragma once

#include "../graph/threads.h"
#include <rte_eventdev.h>

/* The scheduler's queues and ports. Port n, for each worker n, is the one on which that worker admits packets. */
struct scheduler_layout {
    uint64_t version;
    uint32_t queue_count, port_count;
    struct evpipe_queue queues[MAX_QUEUES];
    struct evpipe_port ports[MAX_PORTS];
    const struct hop *hop_of_queue[MAX_QUEUES];
};

extern struct scheduler_layout scheduler_layout;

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
    /*
     * Called before and after each layout is in use, while the scheduler is empty and no worker calls it. `stop` is
     * also called after a `start` that failed.
     */
    int (*start)(const struct scheduler_layout *);
    void (*stop)(void);

    uint16_t (*dequeue)(uint8_t port, struct rte_event *, uint16_t max);
    uint16_t (*enqueue)(uint8_t port, const struct rte_event *, uint16_t count);
    /* Optional. Called when a thread has finished with a port for now. Sends the events that the port has buffered. */
    void (*flush)(uint8_t port);
    /* Optional. Runs one scheduling iteration, from ports to queues to ports. Any worker may call it at any time. */
    void (*tick)(void);
    /* Optional. The main loop of the scheduler's own thread. Returns once `threads.stopping` is set. */
    void (*run)(struct thread *);

    /* These write the formats that evpipe.h describes. */
    void (*write_info)(FILE *);
    void (*write_statistics)(FILE *);
    void (*write_dump)(FILE *);
};

/* Each kind defines one of these, under its name in the API. */
#define SCHEDULER_KIND(name) KIND_SYMBOL(struct scheduler, scheduler, name)

static inline uint8_t sched_type_of(uint32_t schedule) {
    return schedule == EVPIPE_SCHEDULE_ATOMIC    ? RTE_SCHED_TYPE_ATOMIC
           : schedule == EVPIPE_SCHEDULE_ORDERED ? RTE_SCHED_TYPE_ORDERED
                                                 : RTE_SCHED_TYPE_PARALLEL;
}

/* Retries until every event is enqueued. The Pipelines' windows leave room in the scheduler, so the wait is short. */
void scheduler_enqueue_all(uint8_t port, const struct rte_event *, uint16_t count);
