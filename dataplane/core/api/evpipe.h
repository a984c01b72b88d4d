/*
 * All of libevpipe that TypeScript sees. No DPDK type appears here.
 *
 * A function that fails returns NULL or -1, and evpipe_error() says why. Only the thread that called evpipe_start()
 * calls these functions. A returned string holds until the next call.
 */
#pragma once

#include "abi.h"

#pragma GCC visibility push(default)

const char *evpipe_error(void);

/* DPDK itself. It starts once in a process. */

int evpipe_start(int argc, const char **argv, uint32_t packet_buffers);
const char *evpipe_dpdk_version(void);
/* Fills `cpus` from the affinity mask, and returns how many it holds. Needs no evpipe_start(). */
int evpipe_allowed_cpus(uint32_t *cpus, int max);
/* Whether DPDK may make the system calls that hugepages take. Needs no evpipe_start(). */
bool evpipe_may_use_hugepages(void);
/* What DPDK logged since the last call. */
const char *evpipe_take_log(void);
uint32_t evpipe_buffers_in_use(void);
uint64_t evpipe_heap_in_use(void);
uint64_t evpipe_tables_in_use(void);

/* Interfaces. They outlive graphs. */

struct evpipe_interface;

/* `kind` is the kind's name in the API, and `settings` are the bytes that its run-time half encoded. */
struct evpipe_interface *evpipe_interface_open(const char *kind, const void *settings, size_t bytes);
/* Passes a request from the kind's run-time half to its `control` function. */
int evpipe_interface_control(struct evpipe_interface *, uint32_t request, void *data, size_t bytes);
/* Fails if this network namespace has no such interface. Needs no evpipe_start(). */
int evpipe_require_kernel_device(const char *device);
/* Longer frames are dropped on their way out. 0, as at first, drops none. */
void evpipe_interface_set_mtu(struct evpipe_interface *, uint32_t mtu);
/* Why the link is down, or NULL. Call it a few times a second: peers connect, and removals show, only in here. */
const char *evpipe_interface_check_link(struct evpipe_interface *);
bool evpipe_interface_ended(struct evpipe_interface *);
/* Each gives NULL when there is none. */
const char *evpipe_interface_failure(struct evpipe_interface *);
const char *evpipe_interface_warning(struct evpipe_interface *);
void evpipe_interface_losses(struct evpipe_interface *, uint64_t *by_reason);
/* A line for each of the driver's own counters: name, value. */
const char *evpipe_interface_statistics(struct evpipe_interface *);
void evpipe_interface_close(struct evpipe_interface *);

/* Stages. They outlive graphs too, and keep their state. */

struct evpipe_kind;
struct evpipe_stage;

const struct evpipe_kind *evpipe_kind_find(const char *name);
/* A kind of a plug-in's bytes. Unload it after its stage has been destroyed. */
struct evpipe_kind *evpipe_kind_load(const void *shared_object, size_t bytes);
/* Writes three texts for each thing that it declares: what it is, its name and its default. Each ends with a zero. */
int evpipe_kind_describe(const struct evpipe_kind *, char *text, size_t room);
void evpipe_kind_unload(struct evpipe_kind *);

/* struct stage_config in stage.h describes the other arguments. The last two may be NULL. */
struct evpipe_stage *evpipe_stage_create(const struct evpipe_kind *, const struct evpipe_stage_shape *,
                                         const void *settings, size_t bytes, struct evpipe_stage *previous,
                                         struct evpipe_interface *copies_to);
int evpipe_stage_control(struct evpipe_stage *, uint32_t request, void *data, size_t bytes);
void evpipe_stage_counters(struct evpipe_stage *, uint64_t *counters);
/* Leaves the counters' last values in `counters`, unless that is NULL. */
void evpipe_stage_destroy(struct evpipe_stage *, uint64_t *counters);

/* Sniffers. Each copies the packets that enter a stage, for `evpipe capture`. */

struct evpipe_sniffer;

/* A filter of 0 bytes takes every packet. */
struct evpipe_sniffer *evpipe_sniffer_create(const void *filter, size_t bytes, uint32_t snap_length,
                                             uint64_t most_packets);
/* Takes whole pcap records out, and returns their bytes. */
uint32_t evpipe_sniffer_read(struct evpipe_sniffer *, void *records, uint32_t room);
void evpipe_sniffer_counts(struct evpipe_sniffer *, uint64_t *read_and_missed);
void evpipe_sniffer_destroy(struct evpipe_sniffer *);

/* The scheduler. A process has one. */

/* `scheduler` is the kind's name in the API, and `settings` are the bytes that its run-time half encoded. */
int evpipe_device_open(const struct evpipe_device *, const char *scheduler, const void *settings, size_t bytes);
/* Lines of "driver NAME", "capability NAME" and "limit NAME VALUE". */
const char *evpipe_device_info(void);
/* Both describe the graph that runs. Statistics are lines of scope, id, name and value. */
const char *evpipe_device_statistics(void);
const char *evpipe_device_dump(void);

/*
 * A graph: what the workers run. One runs at a time, and each runs once. Each `counters` below is the index of the
 * first of that part's counters, in an array whose length the graph is created with.
 */

struct evpipe_graph;

struct evpipe_graph *evpipe_graph_create(uint32_t counters);
/*
 * Each returns the new part's index among its like. Ingress, egress and hops join the newest Pipeline, slots the newest
 * hop, and exits the newest slot.
 */
int evpipe_graph_add_source(struct evpipe_graph *, struct evpipe_interface *, uint32_t counters);
int evpipe_graph_add_pipeline(struct evpipe_graph *, uint32_t counters);
int evpipe_graph_add_ingress(struct evpipe_graph *, const struct evpipe_ingress *, const void *match, size_t bytes);
int evpipe_graph_add_egress(struct evpipe_graph *, struct evpipe_interface *, uint32_t counters);
/* `next` is NULL if its last stage passes no packet on. */
int evpipe_graph_add_hop(struct evpipe_graph *, const struct evpipe_hop *, const struct evpipe_edge *next);
int evpipe_graph_add_slot(struct evpipe_graph *, const struct evpipe_slot *);
int evpipe_graph_add_exit(struct evpipe_graph *, const struct evpipe_edge *);
int evpipe_graph_add_port(struct evpipe_graph *, uint32_t worker, const uint8_t *queues, uint32_t count);
/* A port and a queue for the next thread of the stage in that hop. These come last, and each hop's together. */
int evpipe_graph_add_script_port(struct evpipe_graph *, uint32_t hop_queue, uint32_t queue);

/* Every part must have been set before the start, and may be set again while the graph runs. */
void evpipe_graph_set_pipeline(struct evpipe_graph *, uint32_t pipeline, const struct evpipe_pipeline_settings *);
void evpipe_graph_set_backlog(struct evpipe_graph *, uint32_t ingress, uint32_t packets);
void evpipe_graph_set_stage(struct evpipe_graph *, uint32_t slot, struct evpipe_stage *);
/* A slot starts with none, and NULL takes it away again. */
void evpipe_graph_set_sniffer(struct evpipe_graph *, uint32_t slot, struct evpipe_sniffer *);

int evpipe_graph_start(struct evpipe_graph *);
/* Stops reading, and returns true once every packet has left and the threads have ended. Call it until it does. */
bool evpipe_graph_drain(struct evpipe_graph *, uint32_t wait_ms);
/* Only for a graph that is drained, or that never started. */
void evpipe_graph_destroy(struct evpipe_graph *);

void evpipe_graph_counters(struct evpipe_graph *, uint64_t *counters);
void evpipe_graph_progress(struct evpipe_graph *, uint32_t worker, struct evpipe_worker_progress *);
/* When the first packet came and the last one left, in nanoseconds of the monotonic clock. 0 before the first. */
void evpipe_graph_span(struct evpipe_graph *, uint64_t *first_and_last);

#pragma GCC visibility pop
