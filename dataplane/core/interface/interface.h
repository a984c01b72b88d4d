/*
 * The C side of an interface kind. An interface is anything that packets are received from or transmitted to.
 *
 * docs/extending.md shows how to add a kind: implement struct interface_ops, and define INTERFACE_KIND with an `open`
 * function that calls interface_create().
 *
 * interfaces/discard is the smallest example, and interfaces/tap is a complete one. The other headers in this folder do
 * the common work: frame_copy.h copies received bytes into mbufs, wire_frames.h turns mbufs into frames to send,
 * kernel_device.h queries a Linux network device, and ethdev.h makes a whole interface of a DPDK port.
 *
 * To report an error, call fail() from base/error.h, which keeps the message for the agent. The enums for drops and
 * losses are in api/abi.h.
 *
 * Threads on the packet path, such as workers, call `receive` and `transmit`. The agent's thread, which runs the
 * TypeScript, calls every other function, and may do so while those two are running. An interface stays open while
 * Pipelines change, and the packet path never uses it during `open` or `close`.
 */
#pragma once

#include "../api/evpipe.h"
#include "../base/counter.h"
#include "../base/error.h"
#include "../base/kinds.h"
#include "../packet/packet.h"
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

struct interface_ops {
    /*
     * Receives up to `max` packets from an Rx queue into mbufs from packet_pool, and returns how many. It must not
     * block. A kind whose frames can fill many mbufs also stops once it has used `max` mbufs. If the pool is empty, it
     * should call count_allocation_failure() and leave the frames queued for the next call. Each queue belongs to one
     * worker, so calls for different queues run at the same time, as may `transmit`. It may be NULL if `receive_queues`
     * is 0.
     */
    uint16_t (*receive)(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
    /*
     * Transmits `count` packets, at least 1, on a Tx queue. It owns all of the mbufs, so it frees them or passes them
     * to a driver, and it keeps none for a later call. It reports each packet that it cannot send with count_drops(). A
     * packet may be an mbuf chain, or a GSO packet (PACKET_GSO_BIT) that is longer than the MTU. Only one thread
     * uses a queue at a time, unless `tx_is_thread_safe` is set, but not always the same thread. The core keeps each
     * flow on one queue, so the queues need no order among them.
     */
    void (*transmit)(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped);
    /* Optional. Updates `lost` from the kernel's or the driver's drop counters. */
    void (*collect_losses)(struct evpipe_interface *);
    /* Optional. Writes a line "NAME VALUE" for each of the driver's own counters (xstats). */
    void (*write_statistics)(struct evpipe_interface *, FILE *);
    /*
     * Optional. Returns NULL while the link is up, and otherwise the reason, which must stay valid until the next call.
     * The agent calls it several times a second, so it is also the place for periodic work, such as connecting to a
     * peer.
     */
    const char *(*check_link)(struct evpipe_interface *);
    /*
     * Optional. Serves a request from the kind's runtime.ts, and may write its answer to `data`. The kind's abi.ts
     * defines the requests. Returns 0 or more, or -1 after fail().
     */
    int (*control)(struct evpipe_interface *, uint32_t request, void *data, size_t bytes);
    /* Optional. Releases everything that the kind holds, and then passes the interface itself to free(). */
    void (*close)(struct evpipe_interface *);
};

struct interface_kind {
    /* The size of the kind's settings struct, or 0 if it has none. `open` gets at least this many bytes. */
    size_t settings_bytes;
    /*
     * Opens an interface from the bytes that runtime.ts encoded, which are valid only during the call. Returns the
     * result of interface_create(), or NULL after fail(). To clean up after a failure, call evpipe_interface_close().
     */
    struct evpipe_interface *(*open)(const void *settings, size_t bytes);
};

/* Defines a kind under its name in the API, as in `INTERFACE_KIND(tap) = {.open = open_tap};`. */
#define INTERFACE_KIND(name) KIND_SYMBOL(struct interface_kind, interface, name)

/* The state that all kinds have. It is the first member of a kind's own struct, so the kind casts between the two. */
struct evpipe_interface {
    const struct interface_ops *ops;

    /* The kind's `open` sets the next five fields. */

    /* The number of Rx queues, or 0 if the interface cannot receive. The limit is MAX_INTERFACE_QUEUES. */
    uint16_t receive_queues;
    /* The number of Tx queues, which starts as 1. Workers share a queue if there are fewer queues than workers. */
    uint16_t transmit_queues;
    /*
     * For each Rx queue, a descriptor that is readable when frames have arrived, so that the queue's worker can sleep
     * in poll(). With -1, the worker finds new frames only by calling `receive`.
     */
    int wake_fds[MAX_INTERFACE_QUEUES];
    /* Several threads may use one Tx queue at once, so the core takes no lock around it. */
    bool tx_is_thread_safe;
    /* Received mbufs carry a symmetric RSS hash, which is the same for both directions of a flow. */
    bool has_symmetric_rss;

    /*
     * The kind sets this, from any thread, when a finite input has ended. The `receive` call that sets it must return
     * no packets, or the agent could see the end before those packets are counted.
     */
    atomic_bool ended;
    /* The frames that arrived but that `receive` never returned, by enum evpipe_loss. See count_losses(). */
    counter lost[EVPIPE_LOSS_COUNT] __rte_cache_aligned;
    /* How often `receive` found no free mbuf. See count_allocation_failure(). */
    counter allocation_failures;

    /* The remaining fields belong to the core. A kind does not use them. */

    _Atomic(char *) failure __rte_cache_aligned, warning;
    uint32_t mtu;
    /* A mirror stage's Tx thread also transmits to this interface, so even a single worker must take the lock. */
    atomic_bool has_mirror_threads;
    struct {
        pthread_mutex_t lock;
    } __rte_cache_aligned transmit_locks[MAX_INTERFACE_QUEUES];
};

/* The array `dropped` has a packet count for each enum evpipe_egress_drop, and then their total bytes at this index. */
#define DROPPED_BYTES EVPIPE_EGRESS_DROP_COUNT

/* Counts packets that `transmit` could not send. `reason` is an enum evpipe_egress_drop. The mbufs are not freed. */
static inline void count_drops(uint32_t *dropped, int reason, struct rte_mbuf *const *packets, uint16_t count) {
    dropped[reason] += count;
    dropped[DROPPED_BYTES] += (uint32_t)packets_bytes(packets, count);
}

/* Any thread may call these two. `reason` is an enum evpipe_loss. */
static inline void count_losses(struct evpipe_interface *interface, int reason, uint64_t frames) {
    atomic_fetch_add_explicit(&interface->lost[reason], frames, memory_order_relaxed);
}

static inline void count_allocation_failure(struct evpipe_interface *interface) {
    atomic_fetch_add_explicit(&interface->allocation_failures, 1, memory_order_relaxed);
}

/*
 * Allocates a kind's struct of `bytes`, zeroed and aligned to a cache line, with no Rx queues, one Tx queue and every
 * wake descriptor -1. Returns NULL after fail().
 */
void *interface_create(size_t bytes, const struct interface_ops *);

/*
 * These report a problem from any thread, including the packet path, where fail() is not allowed. The agent shows only
 * the first failure and the first warning, after the interface's name. A failure stops the dataplane.
 */
void interface_fail(struct evpipe_interface *, const char *format, ...) __attribute__((format(printf, 2, 3)));
void interface_warn(struct evpipe_interface *, const char *format, ...) __attribute__((format(printf, 2, 3)));
