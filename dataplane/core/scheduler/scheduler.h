/* The one shape of event_sw, event_dsw and the distributor: queues and ports, as eventdev has them. */
#pragma once

#include "../graph/graph.h"
#include <rte_eventdev.h>

struct scheduler {
    /* Once in a process. */
    int (*open)(void);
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

extern const struct scheduler sw_scheduler, dsw_scheduler, distributor_scheduler;

static inline uint16_t scheduler_enqueue_some(uint8_t port, const struct rte_event *events, uint16_t count) {
    return device.scheduler->enqueue(port, events, (uint16_t)RTE_MIN(count, device.settings.enqueue_depth));
}

/* For workers, who do not hold intake's lock. The windows keep room, so this never waits for long. */
void scheduler_enqueue_all(struct evpipe_graph *, uint8_t port, const struct rte_event *, uint16_t count);
