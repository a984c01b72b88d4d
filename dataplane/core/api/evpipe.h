/*
 * The part of libevpipe that TypeScript calls. No DPDK type appears here.
 *
 * A function that fails returns NULL or -1, and evpipe_error() then returns the reason. Only the thread that called
 * evpipe_start() may call these functions. A returned string is valid until the next call.
 */
#pragma once

#include "abi.h"

#pragma GCC visibility push(default)

const char *evpipe_error(void);

/* DPDK's EAL, which starts only once in a process. */

int evpipe_start(int argc, const char **argv, uint32_t packet_buffers);
const char *evpipe_dpdk_version(void);
/* Fills `cpus` from the affinity mask, and returns the number of CPUs written. Works before evpipe_start(). */
int evpipe_allowed_cpus(uint32_t *cpus, int max);
/* Returns whether DPDK may make the system calls that hugepages need. Works before evpipe_start(). */
bool evpipe_may_use_hugepages(void);
/* Returns what DPDK has logged since the last call. */
const char *evpipe_take_log(void);
uint32_t evpipe_buffers_in_use(void);
uint64_t evpipe_heap_in_use(void);
uint64_t evpipe_tables_in_use(void);

/* Interfaces. An interface stays open when the graph is replaced. */

struct evpipe_interface;

/*
 * `kind` is the kind's name in the API, and `settings` are the bytes that its runtime.ts encoded. The last two
 * arguments say in which directions the planner lets Pipelines use the interface.
 */
struct evpipe_interface *evpipe_interface_open(const char *kind, const void *settings, size_t bytes, bool receives,
                                               bool transmits);
/* Passes a request from the kind's runtime.ts to the kind's `control` function. */
int evpipe_interface_control(struct evpipe_interface *, uint32_t request, void *data, size_t bytes);
/* Fails if this network namespace has no such device. Works before evpipe_start(). */
int evpipe_require_kernel_device(const char *device);
/* Frames that exceed the MTU are dropped on transmit. The default, 0, means no limit. */
void evpipe_interface_set_mtu(struct evpipe_interface *, uint32_t mtu);
/*
 * Returns why the link is down, or NULL if it is up. Call this a few times a second, because an interface accepts its
 * peer and notices that its device was removed only during this call.
 */
const char *evpipe_interface_check_link(struct evpipe_interface *);
bool evpipe_interface_ended(struct evpipe_interface *);
/* These two return NULL if the interface has no failure, or no warning. */
const char *evpipe_interface_failure(struct evpipe_interface *);
const char *evpipe_interface_warning(struct evpipe_interface *);
void evpipe_interface_losses(struct evpipe_interface *, uint64_t *by_reason);
/* Returns the driver's own counters, one on each line, as "NAME VALUE". */
const char *evpipe_interface_statistics(struct evpipe_interface *);
void evpipe_interface_close(struct evpipe_interface *);

/* Stages. A stage keeps its state when the graph is replaced. */

struct evpipe_kind;
struct evpipe_stage;

const struct evpipe_kind *evpipe_kind_find(const char *name);
/* Loads the bytes of a shared object as a stage kind. Unload the kind after its stage has been destroyed. */
struct evpipe_kind *evpipe_kind_load(const void *shared_object, size_t bytes);
/*
 * Writes three NUL-terminated strings for each setting, counter, drop reason and way that the kind declares: its type,
 * its name and its default. Returns the number of bytes written.
 */
int evpipe_kind_describe(const struct evpipe_kind *, char *text, size_t room);
void evpipe_kind_unload(struct evpipe_kind *);

/* See struct stage_config in stage.h for the arguments. `previous` and `copies_to` may be NULL. */
struct evpipe_stage *evpipe_stage_create(const struct evpipe_kind *, const struct evpipe_stage_shape *,
                                         const void *settings, size_t bytes, struct evpipe_stage *previous,
                                         struct evpipe_interface *copies_to);
int evpipe_stage_control(struct evpipe_stage *, uint32_t request, void *data, size_t bytes);
void evpipe_stage_counters(struct evpipe_stage *, uint64_t *counters);
/* Writes the counters' final values to `counters`, unless that is NULL. */
void evpipe_stage_destroy(struct evpipe_stage *, uint64_t *counters);

/* Sniffers. A sniffer copies the packets that enter a stage, for `evpipe capture`. */

struct evpipe_sniffer;

/* A filter of 0 bytes matches every packet. */
struct evpipe_sniffer *evpipe_sniffer_create(const void *filter, size_t bytes, uint32_t snap_length,
                                             uint64_t max_packets);
/* Moves as many whole pcap records as fit into `records`, and returns the number of bytes written. */
uint32_t evpipe_sniffer_read(struct evpipe_sniffer *, void *records, uint32_t room);
void evpipe_sniffer_counts(struct evpipe_sniffer *, uint64_t *read_and_missed);
void evpipe_sniffer_destroy(struct evpipe_sniffer *);

/* The scheduler. A process has exactly one. */

/* `scheduler` is the kind's name in the API, and `settings` are the bytes that its runtime.ts encoded. */
int evpipe_device_open(const struct evpipe_device *, const char *scheduler, const void *settings, size_t bytes);
/* Returns lines of the forms "driver NAME", "capability NAME" and "limit NAME VALUE". */
const char *evpipe_device_info(void);
/* These two describe the running graph. Each line of the statistics has the form "SCOPE ID NAME VALUE". */
const char *evpipe_device_statistics(void);
const char *evpipe_device_dump(void);

/*
 * Graphs. A graph is what the workers run. Only one graph runs at a time, and a graph cannot be started twice.
 *
 * A graph has one array of counters, whose length is given to evpipe_graph_create(). In the functions that add a part,
 * `counters` is the index of that part's first counter.
 */

struct evpipe_graph;

struct evpipe_graph *evpipe_graph_create(uint32_t counters);
/*
 * Each of these functions returns the index of the new part among the parts of its type. An ingress entry, an egress or
 * a hop belongs to the Pipeline that was added last, a slot to the last hop, and an exit to the last slot.
 */
int evpipe_graph_add_source(struct evpipe_graph *, struct evpipe_interface *, uint32_t counters);
int evpipe_graph_add_pipeline(struct evpipe_graph *, uint32_t counters);
int evpipe_graph_add_ingress(struct evpipe_graph *, const struct evpipe_ingress *, const void *match, size_t bytes);
int evpipe_graph_add_egress(struct evpipe_graph *, struct evpipe_interface *, uint32_t counters);
/* `next` is NULL if the hop's last stage never passes a packet on. */
int evpipe_graph_add_hop(struct evpipe_graph *, const struct evpipe_hop *, const struct evpipe_edge *next);
int evpipe_graph_add_slot(struct evpipe_graph *, const struct evpipe_slot *);
int evpipe_graph_add_exit(struct evpipe_graph *, const struct evpipe_edge *);
int evpipe_graph_add_port(struct evpipe_graph *, uint32_t worker, const uint8_t *queues, uint32_t count);
/*
 * Adds the event port and queue for one more script thread of the stage in hop `hop_queue`. Add script ports after all
 * other parts, and add those of one hop consecutively.
 */
int evpipe_graph_add_script_port(struct evpipe_graph *, uint32_t hop_queue, uint32_t queue);

/* Set every Pipeline, backlog and stage before the graph starts. Each may be set again while the graph runs. */
void evpipe_graph_set_pipeline(struct evpipe_graph *, uint32_t pipeline, const struct evpipe_pipeline_settings *);
void evpipe_graph_set_backlog(struct evpipe_graph *, uint32_t ingress, uint32_t packets);
void evpipe_graph_set_stage(struct evpipe_graph *, uint32_t slot, struct evpipe_stage *);
/* Attaches a sniffer to a slot, or detaches it if given NULL. A new slot has no sniffer. */
void evpipe_graph_set_sniffer(struct evpipe_graph *, uint32_t slot, struct evpipe_sniffer *);

int evpipe_graph_start(struct evpipe_graph *);
/*
 * Stops receiving. Returns true once every packet has left and the threads have ended, or false after `wait_ms`. Call
 * it again until it returns true.
 */
bool evpipe_graph_drain(struct evpipe_graph *, uint32_t wait_ms);
/* The graph must have been drained, or never have started. */
void evpipe_graph_destroy(struct evpipe_graph *);

void evpipe_graph_counters(struct evpipe_graph *, uint64_t *counters);
void evpipe_graph_progress(struct evpipe_graph *, uint32_t worker, struct evpipe_worker_progress *);
/*
 * Writes when the first packet arrived and when the last one left, in nanoseconds of the monotonic clock. Both are 0
 * before the first packet.
 */
void evpipe_graph_span(struct evpipe_graph *, uint64_t *first_and_last);

#pragma GCC visibility pop
