/* Intake moves packets from interfaces, through backlogs, into the scheduler. The workers take turns to run it. */
#pragma once

#include "../graph/graph.h"
#include <poll.h>
#include <rte_eventdev.h>

/*
 * Receives, admits and runs the scheduler, unless another worker is doing so. Returns whether any packet moved.
 * `starved` is the calling worker if it has no work while other workers may have some, and otherwise NULL.
 */
bool intake_take_turn(struct evpipe_graph *, struct thread *starved);

/* Receives from every interface into the backlogs, and returns whether any packet arrived. */
bool sources_read(struct evpipe_graph *);

/* Lists the file descriptors that signal arriving packets, and returns their number. The caller needs no lock. */
nfds_t sources_list_wake_fds(struct evpipe_graph *, struct pollfd *wake_fds);

struct admission {
    const struct hop *hop;
    /* Points into the backlog, and is valid until the next sources_read(). */
    struct rte_mbuf **packets;
    uint16_t count;
    /* The interface probably has more packets, which should be received before anything less urgent is admitted. */
    bool backed_up;
};

/* Takes the next packets out of their backlog, and sets their flow ids. The count is 0 if none can be admitted. */
struct admission admit_next(struct evpipe_graph *, uint16_t max, struct thread *starved);

#define NEVER_DUE UINT64_MAX

/* If a hop's timer is due, makes a timer event for each of the hop's buckets. Returns the number of events. */
uint16_t timers_take_due(struct evpipe_graph *, struct rte_event *);

/* Readdresses at most MAX_BURST events that a script thread has finished to the next hop. Returns their number. */
uint16_t script_results_take(struct intake *, const struct script_port *, struct rte_event *);
/* Wakes script threads that have packets. Call this without intake's lock, as a woken thread may preempt the caller. */
void wake_script_threads(struct evpipe_graph *);

/* Runs DPDK's Rx adapter instead of our own loop. The adapter enqueues on intake's port of this event device. */
int rx_adapter_start(struct evpipe_graph *, uint8_t event_device);
bool rx_adapter_run(struct thread *starved);
void rx_adapter_stop(void);
void rx_adapter_write_statistics(FILE *);
