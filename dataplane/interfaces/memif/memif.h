/*
 * memif exchanges packets with a DPDK or VPP program through shared memory.
 *
 * evpipe implements the protocol itself, so that either side can start first and can restart. The agent's thread runs
 * the control socket and reconnects. Each ring has a lock, which the agent's thread waits for when it disconnects, so
 * memory is never unmapped while a worker uses it. The two existing implementations do not fit:
 * - DPDK's net_memif unmaps the shared memory when the peer disconnects, even if a worker is polling it, which can
 *   crash the process. As a client it connects only when its port starts, and as a server it does not start if its old
 *   socket file remains.
 * - libmemif is part of VPP's source tree and Debian 12 has no package of it, so evpipe would have to carry and build a
 *   copy. evpipe needs only a small part of the protocol: Ethernet, and no zero copy.
 */
#pragma once

#include "../../core/interface/interface.h"
#include "abi.h"
#include "protocol.h"
#include <sys/socket.h>
#include <sys/un.h>

#define MEMIF_MAX_REGIONS 256
#define MEMIF_MAX_LOG2_SLOTS 14

/* A ring, and this side's state for it. */
struct memif_queue {
    /* Workers contend for it only if they share a Tx ring, because the peer has fewer rings than there are workers. */
    pthread_mutex_t lock;
    struct memif *memif;
    struct memif_ring *ring;
    uint16_t slot_count, next_slot;
    /* The peer's head or tail when it was last read. Reading it again costs a cache miss. */
    uint16_t peer_position;
    int interrupt_fd;
    /* For a client: where this ring's buffers are in region 0, and for a Tx ring where the next frame goes. */
    uint32_t buffers_start, buffers_end, next_buffer;
} __rte_cache_aligned;

/* The rings of one direction. */
struct memif_rings {
    /* How many rings the workers may use. It is 0 unless the peer is connected. */
    _Atomic uint16_t running;
    /* How many rings the handshake has added. */
    uint16_t added;
    /* For a client: how many rings it offers in this handshake, and how many the server is known to accept. */
    uint16_t offered, accepted;
    /* For a client: the slots in each ring, or 0 if the rings share MEMIF_CLIENT_SLOTS. */
    uint16_t wanted_slots;
    struct memif_queue queues[MAX_INTERFACE_QUEUES];
};

/* A client's place in the handshake, named by the reply that it waits for. */
enum memif_client_step {
    MEMIF_AWAITS_HELLO,
    MEMIF_AWAITS_INIT_ACK,
    MEMIF_AWAITS_REGION_ACK,
    MEMIF_AWAITS_RING_ACK,
    MEMIF_AWAITS_CONNECTED
};

struct memif {
    struct evpipe_interface interface;
    struct memif_rings rx, tx;

    /* A server's listening socket. It is NULL for a client. */
    struct memif_listener *listener;
    uint16_t region_count;
    struct memif_region {
        uint8_t *start;
        uint64_t bytes;
    } regions[MEMIF_MAX_REGIONS];

    /* Only the agent's thread uses the remaining fields. */

    uint32_t id;
    char socket[sizeof((struct sockaddr_un *)0)->sun_path];
    bool needs_all_queues;
    struct memif *next_on_listener;
    /* The connection to the peer, or -1 while there is no peer. */
    int control_fd;
    enum memif_client_step step;
    /* The last handshake ended because the server refused a ring, so one with fewer rings may succeed. */
    bool ring_was_refused;
    char why_down[512];
};

static inline bool memif_is_connected(const struct memif *self) {
    return self->rx.running > 0;
}

static inline size_t memif_ring_bytes(uint32_t slots) {
    return sizeof(struct memif_ring) + slots * sizeof(struct memif_desc);
}

/* receive.c and transmit.c: the packet path. */

uint16_t memif_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void memif_transmit(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                    uint32_t *dropped);

/* rings.c: handing the rings to the workers, and taking them back. */

void memif_rings_init(struct memif *);
/* Lets the workers use the rings that the handshake added. */
void memif_rings_start(struct memif *);
/* Waits until no worker uses a ring, counts the frames left in the Rx rings as missed, and forgets the rings. */
void memif_rings_stop(struct memif *);
/* Returns true if the peer has read every transmitted frame, or if there is no peer. */
bool memif_tx_rings_are_empty(struct memif *);

/* client.c and server.c: the two sides of the handshake. Each step returns NULL, or the reason to disconnect. */

/* Connects to the server if it is listening, and starts the handshake. */
void memif_client_connect(struct memif *);
const char *memif_client_handle(struct memif *, const struct memif_message *);
/* Learns from the end of a connection how many rings to offer in the next. */
void memif_client_disconnected(struct memif *);
const char *memif_server_handle(struct memif *, const struct memif_message *, int shared_fd);

/* session.c: what both sides do with a connection. */

/* These two return NULL, or the reason to disconnect. */
const char *memif_send_step(struct memif *, struct memif_message, int shared_fd);
const char *memif_map_region(struct memif *, int fd, uint64_t bytes);
/* Handles the control messages that have arrived. With `wait_for_reply`, it waits briefly for the first. */
void memif_process_messages(struct memif *, bool wait_for_reply);
/* Releases the connection's memory and descriptors, and records the reason in `why_down`. */
void memif_disconnect(struct memif *, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* socket.c: the control socket. The functions that return an int return -1 and set errno on failure. */

socklen_t memif_address(const char *socket, struct sockaddr_un *);
int memif_connect(const char *socket);
/* Sends a message, and with it `shared_fd` unless that is -1. */
int memif_send(int fd, const struct memif_message *, int shared_fd);
void memif_send_disconnect(int fd, const char *reason);
/*
 * Fails with EAGAIN if no message has arrived, with ECONNRESET if the peer has closed the connection, and with EPROTO
 * if the message has the wrong size. The caller closes `shared_fd` unless it is -1.
 */
int memif_receive_message(int fd, struct memif_message *, int *shared_fd, bool wait_for_reply);

/* listener.c: a server's listening socket, which interfaces with different ids share. */

int memif_listener_add(struct memif *);
void memif_listener_remove(struct memif *);
/* Accepts new clients, sends each a HELLO, and assigns each to the interface whose id it asks for. */
void memif_listener_accept(struct memif_listener *);
