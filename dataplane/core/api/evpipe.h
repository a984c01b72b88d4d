/*
 * All of libevpipe that TypeScript sees. No DPDK type appears here.
 *
 * A function that fails returns NULL or -1, and evpipe_error() says why. Only the thread that called evpipe_start()
 * calls these functions. A returned string holds until the next call.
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
int evpipe_allowed_cpus(uint32_t *cpus, int max);
/* Whether DPDK may make the system calls that hugepages take. Needs no evpipe_start(). */
bool evpipe_may_use_hugepages(void);
/* What DPDK logged since the last call. */
const char *evpipe_take_log(void);
uint32_t evpipe_buffers_in_use(void);
uint64_t evpipe_heap_in_use(void);
uint64_t evpipe_tables_in_use(void);

/* Interfaces. They outlive graphs. */

enum evpipe_loss {
    EVPIPE_LOSS_MISSED,    /* the kernel or the device had no room, because it was not read in time */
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
struct evpipe_interface *evpipe_open_af_xdp(const char *device);
/* `socket` is a file's path, or "@" and an abstract name. */
struct evpipe_interface *evpipe_open_memif(const char *socket, uint32_t id, bool is_server);
struct evpipe_interface *evpipe_open_discard(void);
/* An `mtu` of 0 leaves the driver's own. */
struct evpipe_interface *evpipe_open_vdev(const char *name, const char *args, uint16_t receive_queues, uint16_t mtu);
/* evpipe_start() must have been allowed the address. */
struct evpipe_interface *evpipe_open_pci(const char *address, uint16_t mtu);
/* A `persistent` tap outlives the process. */
struct evpipe_interface *evpipe_open_tap(const char *device, uint16_t mtu, bool persistent);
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

#include "../../interfaces/generator/generator.h"

/* Stages. They outlive graphs too, and keep their state. */

struct evpipe_kind;
struct evpipe_stage;

const struct evpipe_kind *evpipe_kind_find(const char *name);
/* A kind of a plug-in's bytes. Unload it after its stage has been destroyed. */
struct evpipe_kind *evpipe_kind_load(const void *shared_object, size_t bytes);
/* Writes three texts for each thing that it declares: what it is, its name and its default. Each ends with a zero. */
int evpipe_kind_describe(const struct evpipe_kind *, char *text, size_t room);
void evpipe_kind_unload(struct evpipe_kind *);

/* Its counters are one for bad verdicts, one for each drop reason, and then the named ones. */
struct evpipe_stage_shape {
    uint32_t drop_reasons;
    uint32_t counters;
    /* For state by flow: how many parts to keep it in. A power of two. */
    uint32_t shards;
};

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

enum evpipe_driver {
    EVPIPE_DRIVER_SW,
    EVPIPE_DRIVER_DSW,
    EVPIPE_DRIVER_DISTRIBUTOR_BURST,
    EVPIPE_DRIVER_DISTRIBUTOR_SINGLE
};

struct evpipe_device {
    uint32_t driver;
    uint32_t workers;
    uint32_t dequeue_depth;
    uint32_t enqueue_depth;
    uint32_t flows_per_queue;
    uint32_t reorder_window;
    /* 0 never sleeps. */
    uint32_t longest_sleep_us;
    /* The size of the pool. 0 sends an event per packet. */
    uint32_t vectors;
    uint32_t table_mebibytes;
    bool dpdk_rx_adapter;
};

int evpipe_device_open(const struct evpipe_device *);
/* Lines of "driver NAME", "capability NAME" and "limit NAME VALUE". */
const char *evpipe_device_info(void);
/* Both describe the graph that runs. Statistics are lines of scope, id, name and value. */
const char *evpipe_device_statistics(void);
const char *evpipe_device_dump(void);

/*
 * A graph: what the workers run. One runs at a time, and each runs once. Each `counters` below is the index of the
 * first of that part's counters, in an array whose length the graph is created with.
 */

enum evpipe_source_counter {
    EVPIPE_SOURCE_RECEIVED,
    EVPIPE_SOURCE_BYTES,
    EVPIPE_SOURCE_UNMATCHED,
    EVPIPE_SOURCE_PAUSED
};

enum evpipe_pipeline_counter {
    EVPIPE_PIPELINE_RECEIVED,
    EVPIPE_PIPELINE_BYTES,
    EVPIPE_PIPELINE_OVERFLOW,
    EVPIPE_PIPELINE_LATENCY_NS /* the samples' sum, and then their buckets */
};

/* Bucket n holds the samples above the one before, up to 2^n microseconds. The last holds all that are longer. */
#define EVPIPE_LATENCY_BUCKETS 22

enum evpipe_hop_counter {
    EVPIPE_HOP_ENQUEUED,
    EVPIPE_HOP_DEQUEUED
};

enum evpipe_slot_counter {
    EVPIPE_SLOT_BYTES,
    EVPIPE_SLOT_PACKETS
};

enum evpipe_egress_counter {
    EVPIPE_EGRESS_TRANSMITTED,
    EVPIPE_EGRESS_BYTES,
    EVPIPE_EGRESS_DROPS /* one for each enum evpipe_egress_drop */
};

enum evpipe_flow_key {
    EVPIPE_FLOW_FIVE_TUPLE,
    EVPIPE_FLOW_ADDRESSES,
    EVPIPE_FLOW_SOURCE,
    EVPIPE_FLOW_DESTINATION,
    EVPIPE_FLOW_FIXED
};

enum evpipe_schedule {
    EVPIPE_SCHEDULE_ATOMIC,
    EVPIPE_SCHEDULE_ORDERED,
    EVPIPE_SCHEDULE_PARALLEL
};

/* What may change while a graph runs. */
struct evpipe_pipeline_settings {
    uint64_t cycles_per_packet;
    uint32_t window;
    uint32_t vector_size;
    bool paused;
};

struct evpipe_hop {
    uint32_t counters;
    uint32_t schedule;
    uint32_t flow_key;
    /* A power of two. */
    uint32_t buckets;
    uint32_t priority;
    /* Between timer events for each bucket. 0 sends none. */
    uint32_t timer_ms;
    bool single_link;
    /* A vector that leaves it may hold several of the next hop's buckets. */
    bool splits_vectors;
};

/* Where packets go. */
struct evpipe_edge {
    /* Counted within the Pipeline: an egress if it `leaves`, and otherwise a later hop. */
    uint32_t to;
    /* Of the events from here on. Below 0, they keep theirs. */
    int32_t priority;
    bool leaves;
};

struct evpipe_slot {
    uint32_t counters;
    /* It runs the second half of a stage, as the first of its hop. */
    bool completes;
    bool changes_flow;
};

struct evpipe_ingress {
    uint32_t source;
    uint32_t weight;
    uint32_t priority;
    bool drops;
};

struct evpipe_worker_progress {
    uint64_t packets;
    /* Rises for as long as the worker is not stuck. Two turns after a stage was replaced, it has let go of the old. */
    uint64_t turns;
    /* The time of the turns in which it had packets, as against polling or sleeping. */
    uint64_t busy_ns;
};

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

/* Lines of "struct SIZE" and "struct.member OFFSET", as the compiler laid out the structs above. */
const char *evpipe_layout(void);

#pragma GCC visibility pop
