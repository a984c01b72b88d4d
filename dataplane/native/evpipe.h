/*
 * All of libevpipe that TypeScript sees. No DPDK type appears here.
 *
 * A function that fails returns NULL or -1, and evpipe_error() says why. One thread at a time calls these functions,
 * except that counters and heartbeats may be read while evpipe_graph_drain() runs.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(default)

const char *evpipe_error(void);

/* DPDK itself. It starts once in a process. */

int evpipe_start(int argc, const char **argv, uint32_t packet_buffers);
const char *evpipe_dpdk_version(void);
/* Fills `cpus` from the affinity mask, and returns how many it holds. Needs no evpipe_start(). */
int evpipe_allowed_cpus(uint32_t *cpus, int most);
uint32_t evpipe_buffers_in_use(void);
uint64_t evpipe_heap_in_use(void);

/* Interfaces. They outlive graphs. */

enum evpipe_loss {
    EVPIPE_LOSS_MISSED,    /* the kernel or the device had no room, because it was not read in time */
    EVPIPE_LOSS_NO_BUFFER, /* no packet buffer was free */
    EVPIPE_LOSS_BAD_FRAME, /* damaged, cut short or too long to hold */
    EVPIPE_LOSS_COUNT
};

enum evpipe_egress_drop {
    EVPIPE_EGRESS_FULL,
    EVPIPE_EGRESS_TOO_LONG,
    EVPIPE_EGRESS_FAILED,
    EVPIPE_EGRESS_DROP_COUNT
};

struct evpipe_interface;

/* Either path may be NULL. */
struct evpipe_interface *evpipe_open_pcap(const char *read_path, const char *write_path, bool loop);
struct evpipe_interface *evpipe_open_af_packet(const char *device);
struct evpipe_interface *evpipe_open_discard(void);
/* An `mtu` of 0 leaves the driver's own. */
struct evpipe_interface *evpipe_open_vdev(const char *name, const char *args, uint16_t receive_queues, uint16_t mtu);
bool evpipe_interface_ended(struct evpipe_interface *);
/* Each gives NULL when there is none. */
const char *evpipe_interface_failure(struct evpipe_interface *);
const char *evpipe_interface_warning(struct evpipe_interface *);
void evpipe_interface_losses(struct evpipe_interface *, uint64_t *by_reason);
void evpipe_interface_close(struct evpipe_interface *);

#pragma GCC visibility pop
