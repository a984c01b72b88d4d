/* The one shape of everything that packets come from or go to. */
#pragma once

#include "../api/evpipe.h"
#include "../base/counter.h"
#include "../base/kinds.h"
#include "../packet/packet.h"
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

struct interface_ops {
    /* Never blocks. One thread at a time calls it. When buffers run out, packets stay where they are if they can. */
    uint16_t (*receive)(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
    /*
     * Takes every packet, and passes those that it cannot send to count_drops(). It holds none
     * back for later. One thread at a time calls it, unless the interface is `concurrent`.
     */
    void (*transmit)(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped);
    /* Optional. Brings `lost` up to date with what the kernel or driver counted. Runs on the agent's thread. */
    void (*collect_losses)(struct evpipe_interface *);
    /* Optional. A line of name and value for each of the driver's own counters. Runs on the agent's thread. */
    void (*write_statistics)(struct evpipe_interface *, FILE *);
    /*
     * Optional. Gives why no frame can pass, or NULL while the link is up. The agent's thread calls it a few times a
     * second, so it is also where a kind connects to its peer.
     */
    const char *(*check_link)(struct evpipe_interface *);
    /* Optional. Serves a request from the kind's run-time half. Returns 0 or more, or -1 after fail(). */
    int (*control)(struct evpipe_interface *, uint32_t request, void *data, size_t bytes);
    /* Frees all that the kind holds, and the interface itself. */
    void (*close)(struct evpipe_interface *);
};

struct interface_kind {
    /* The size of the struct that the settings begin with, or 0 if the kind has none. */
    size_t settings_bytes;
    /* Returns what interface_create() made, or NULL after fail(). The settings are freed when this returns. */
    struct evpipe_interface *(*open)(const void *settings, size_t bytes);
};

/* Each kind defines one of these, under its name in the API. */
#define INTERFACE_KIND(name) KIND_SYMBOL(struct interface_kind, interface, name)

/* The first member of each kind's own struct. */
struct evpipe_interface {
    const struct interface_ops *ops;
    /* 0 if it cannot receive. */
    uint16_t receive_queues;
    /* Readable when a receive that came back empty is worth trying again; -1 if the interface must be polled. */
    int wake_fd;
    bool concurrent;
    /* Its packets carry a hash that is the same in both directions of a flow. */
    bool hashes_flows;
    /* Set by the kind, from any thread, once receive has given its last packet. */
    atomic_bool ended;
    /* Frames that arrived and that receive never gave, by enum evpipe_loss. */
    counter lost[EVPIPE_LOSS_COUNT];

    /* The rest belongs to interface.c and the packet path. */
    _Atomic(char *) failure, warning;
    pthread_mutex_t transmit_lock;
    uint32_t mtu;
    /* Threads that are no workers send through it, too. */
    atomic_bool has_mirror_threads;
};

/* `dropped` has a count of packets for each enum evpipe_egress_drop, and then their bytes. */
#define DROPPED_BYTES EVPIPE_EGRESS_DROP_COUNT

static inline void count_drops(uint32_t *dropped, int reason, struct rte_mbuf *const *packets, uint16_t count) {
    dropped[reason] += count;
    dropped[DROPPED_BYTES] += (uint32_t)packets_bytes(packets, count);
}

/* Allocates a kind's struct, cleared, with no receive queue and no wake_fd. Returns NULL after fail(). */
void *interface_create(size_t bytes, const struct interface_ops *);

/* Both keep their first message for the agent, and may be called from any thread. A failure ends the run. */
void interface_fail(struct evpipe_interface *, const char *format, ...) __attribute__((format(printf, 2, 3)));
void interface_warn(struct evpipe_interface *, const char *format, ...) __attribute__((format(printf, 2, 3)));
