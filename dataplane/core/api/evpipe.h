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

/* Interfaces. An interface stays open when graphs are replaced. */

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
/* Returns how often the interface found no free mbuf for a frame, as of the last evpipe_interface_losses(). */
uint64_t evpipe_interface_allocation_failures(struct evpipe_interface *);
/* Returns the driver's own counters, one on each line, as "NAME VALUE". */
const char *evpipe_interface_statistics(struct evpipe_interface *);
void evpipe_interface_close(struct evpipe_interface *);

/* Stages. A stage keeps its state when its graph is replaced. */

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
/* Sets how many mbufs the stage may hold. A new stage may hold none. */
void evpipe_stage_set_budget(struct evpipe_stage *, uint32_t buffers);
bool evpipe_stage_has_flush(struct evpipe_stage *);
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
/* These two describe the started scheduler. Each line of the statistics has the form "SCOPE ID NAME VALUE". */
const char *evpipe_device_statistics(void);
const char *evpipe_device_dump(void);

/*
 * These change the scheduler's queues and ports. Set the state to closing, wait until the scheduler is empty, detach
 * the graphs and set the state to closed, with a grace period after each new state. Then stop and start the scheduler,
 * attach the graphs and set the state to open. `state` is an enum evpipe_scheduler, and begins as closed.
 */
void evpipe_scheduler_set_state(uint32_t state);
bool evpipe_scheduler_wait_until_empty(uint32_t wait_us);
void evpipe_scheduler_stop(void);
int evpipe_scheduler_start(const struct evpipe_queue *, uint32_t queue_count, const struct evpipe_port *,
                           uint32_t port_count);

/* The threads of the packet path. They start once, after evpipe_device_open(). */

int evpipe_threads_start(void);
/* No graph may have packets. */
void evpipe_threads_stop(void);
/*
 * Once a grace period has ended, every thread has seen the changes that were made before it started, and uses nothing
 * that they replaced. Each function with a `wait_us` returns false if it has waited that long in vain.
 */
uint64_t evpipe_grace_period_start(void);
bool evpipe_grace_period_wait(uint64_t token, uint32_t wait_us);
void evpipe_worker_progress(uint32_t worker, struct evpipe_worker_progress *);
/* The rate of the clock that the counters of cycles use. */
double evpipe_cycles_per_second(void);
/* The time from the arrival of the first packet until the last one left. */
double evpipe_traffic_seconds(void);

/* Deals out an interface's Rx queues to `worker_count` workers from `first_worker` on. Returns the source's index. */
int evpipe_source_add(struct evpipe_interface *, uint32_t first_worker, uint32_t worker_count);
void evpipe_source_counters(uint32_t source, uint64_t *counters);
/*
 * Gives the workers these graphs, as addresses, in place of the last ones. The first `receiving_count` get new packets,
 * and are matched in this order. `polled_sources` has a bit for each source. A grace period must pass between two
 * calls.
 */
void evpipe_dispatch(const uint64_t *graphs, uint32_t count, uint32_t receiving_count, uint32_t polled_sources);

/*
 * Graphs. A graph is one Pipeline as the workers run it.
 *
 * A graph has one array of counters, which begins with those of enum evpipe_pipeline_counter. In the functions that add
 * a part, `counters` is the index of that part's first counter.
 */

struct evpipe_graph;

struct evpipe_graph *evpipe_graph_create(const struct evpipe_graph_shape *);
/*
 * Each of these functions returns the index of the new part among the parts of its type. Add the ingress entries first,
 * and an egress before any edge to it. A slot or a script port belongs to the last hop, and an exit to the last slot.
 */
int evpipe_graph_add_ingress(struct evpipe_graph *, const struct evpipe_ingress *, const void *match, size_t bytes);
int evpipe_graph_add_egress(struct evpipe_graph *, struct evpipe_interface *, uint32_t counters);
/* `next` is NULL if the hop's last stage never passes a packet on. */
int evpipe_graph_add_hop(struct evpipe_graph *, const struct evpipe_hop *, const struct evpipe_edge *next);
int evpipe_graph_add_slot(struct evpipe_graph *, const struct evpipe_slot *, struct evpipe_stage *);
int evpipe_graph_add_exit(struct evpipe_graph *, const struct evpipe_edge *);
int evpipe_graph_add_script_port(struct evpipe_graph *);

/* Set the Pipeline and every backlog before the graph is dispatched. All four may be called while the graph runs. */
void evpipe_graph_set_pipeline(struct evpipe_graph *, const struct evpipe_pipeline_settings *);
void evpipe_graph_set_backlog(struct evpipe_graph *, uint32_t ingress, uint32_t buffers);
void evpipe_graph_set_stage(struct evpipe_graph *, uint32_t slot, struct evpipe_stage *);
/* Attaches a sniffer to a slot, or detaches it if given NULL. A new slot has no sniffer. */
void evpipe_graph_set_sniffer(struct evpipe_graph *, uint32_t slot, struct evpipe_sniffer *);

/* Gives the hops the scheduler's queues from `first_queue` on, and each script port the event port at its index. */
void evpipe_graph_attach(struct evpipe_graph *, uint32_t first_queue, const uint8_t *script_ports);
/* The graph must have no events in the scheduler. */
void evpipe_graph_detach(struct evpipe_graph *);
/* `phase` is an enum evpipe_phase, and begins as waiting. */
void evpipe_graph_set_phase(struct evpipe_graph *, uint32_t phase);
/* The graph is empty when every packet has left it or is held by a stage, and no flush is under way. */
bool evpipe_graph_wait_until_empty(struct evpipe_graph *, uint32_t wait_us);
/* Starts the `flush` hook of a slot's stage in an empty graph. */
void evpipe_graph_flush(struct evpipe_graph *, uint32_t slot);
void evpipe_graph_counters(struct evpipe_graph *, uint64_t *counters);
/* The graph must be empty and detached, and a grace period must have passed since it was last dispatched. */
void evpipe_graph_destroy(struct evpipe_graph *);

#pragma GCC visibility pop
