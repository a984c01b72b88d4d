/* Brings packets from interfaces, through backlogs, into the scheduler. The workers take turns at it. */
#pragma once

#include "../graph/graph.h"
#include <poll.h>
#include <rte_eventdev.h>

/*
 * Reads, admits and runs the scheduler, unless another worker is doing so. Returns whether any packet moved.
 * `hungry` is the caller if it has nothing to do while other workers may have, and otherwise NULL.
 */
bool intake_take_turn(struct evpipe_graph *, struct thread *hungry);

/* Reads every interface into the backlogs, and returns whether any gave a packet. */
bool sources_read(struct evpipe_graph *);

/* Lists the descriptors that tell of packets to read, and returns how many. It needs no lock. */
nfds_t sources_list_wakers(struct evpipe_graph *, struct pollfd *wakers);

struct admission {
    const struct hop *hop;
    /* In the backlog, until the next read. */
    struct rte_mbuf **packets;
    uint16_t count;
    /* Its interface probably holds more, which should be read before anything less urgent is admitted. */
    bool backed_up;
};

/* Takes the packets whose turn it is out of their backlog, with their flows identified. A count of 0 means none. */
struct admission admit_next(struct evpipe_graph *, uint16_t max, struct thread *hungry);

#define NEVER_DUE UINT64_MAX

/* Makes an event for each bucket of a hop whose time has come, if there is one, and returns how many. */
uint16_t timers_take_due(struct evpipe_graph *, struct rte_event *);

/* Makes at most MAX_BURST events for the next hop, of those that the lane's thread is done with. Returns how many. */
uint16_t returns_take(struct intake *, const struct lane_port *, struct rte_event *);
/* Without the lock, since a thread that is woken may take this CPU at once. */
void returns_wake(struct evpipe_graph *);

/* DPDK's Rx adapter in place of our own loop. It enqueues on intake's port of this event device. */
int rx_adapter_start(struct evpipe_graph *, uint8_t event_device);
bool rx_adapter_run(struct thread *hungry);
void rx_adapter_stop(void);
void rx_adapter_write_statistics(FILE *);
