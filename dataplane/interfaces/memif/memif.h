/*
 * memif exchanges packets with a DPDK or VPP program through shared memory.
 *
 * evpipe implements the protocol itself, so that either side can start first and can restart. The agent's thread runs
 * the control socket and reconnects. It takes the Rx and Tx locks to connect or disconnect, so memory is never unmapped
 * while a worker uses it. The two existing implementations do not fit:
 * - DPDK's net_memif unmaps the shared memory when the peer disconnects, even if a worker is polling it, which can
 *   crash the process. As a client it connects only when its port starts, and as a server it does not start if its old
 *   socket file remains.
 * - libmemif is part of VPP's source tree and Debian 12 has no package of it, so evpipe would have to carry and build a
 *   copy. evpipe needs only a small part of the protocol: Ethernet, one ring in each direction, and no zero copy.
 */
#pragma once

#include "../../core/interface/interface.h"
#include "abi.h"
#include "protocol.h"
#include <sys/socket.h>
#include <sys/un.h>

#define MEMIF_MAX_REGIONS 256
#define MEMIF_MAX_LOG2_SLOTS 14

struct memif_queue {
    struct memif_ring *ring;
    uint16_t slot_count, next_slot;
    int interrupt_fd;
    /* For a client: the offset of this ring's buffers in region 0. */
    uint32_t buffers_offset;
};

struct memif {
    struct evpipe_interface interface;
    uint32_t id;
    char socket[sizeof((struct sockaddr_un *)0)->sun_path];
    /* A server's listening socket. It is NULL for a client. */
    struct memif_listener *listener;
    struct memif *next_on_listener;

    /* The connection to the peer, or -1 while there is no peer. */
    int control_fd;
    /* For a client: how many of its handshake messages the server has acknowledged. */
    unsigned acknowledged;
    char why_down[384];
    uint16_t region_count;
    struct {
        uint8_t *start;
        uint64_t bytes;
    } regions[MEMIF_MAX_REGIONS];

    pthread_mutex_t rx_lock, tx_lock;
    bool connected;
    /* Indexed by enum memif_direction. */
    struct memif_queue queues[2];
    /* A received frame that spans several descriptors is assembled here. */
    uint8_t long_frame[UINT16_MAX];
};

/* rings.c: the packet path. */

uint16_t memif_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void memif_transmit(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                    uint32_t *dropped);
/* Lets the workers use the rings. */
void memif_rings_start(struct memif *);
/* Stops the workers from using the rings, and counts the frames left in the Rx ring as missed. */
void memif_rings_stop(struct memif *);
/* Returns true if the peer has read every transmitted frame, or if there is no peer. */
bool memif_tx_ring_is_empty(struct memif *);

/* session.c: the handshake and the end of a connection. */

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
