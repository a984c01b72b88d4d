/*
 * Shared memory with a DPDK or VPP program. What the parts of this kind share.
 *
 * DPDK's net_memif unmaps the memory under a running worker when the peer goes, and as a client connects only once.
 * Here the agent's thread talks to the peer, and takes both locks to connect or disconnect.
 */
#pragma once

#include "../../core/interface/interface.h"
#include "protocol.h"
#include <sys/socket.h>
#include <sys/un.h>

#define MEMIF_MAX_REGIONS 256
#define MEMIF_MAX_LOG2_SLOTS 14
/* A client's own memory: a ring and its buffers for each direction. */
#define MEMIF_CLIENT_LOG2_SLOTS 10
#define MEMIF_CLIENT_BUFFER_BYTES 2048

struct memif_queue {
    struct memif_ring *ring;
    uint16_t slot_count, next_slot;
    int interrupt_fd;
    /* Where a client keeps this direction's buffers. */
    uint32_t buffers_offset;
};

struct memif {
    struct evpipe_interface interface;
    uint32_t id;
    char socket[sizeof((struct sockaddr_un *)0)->sun_path];
    /* NULL for a client. */
    struct memif_listener *listener;
    struct memif *next_on_listener;

    /* -1 while there is no peer. */
    int control_fd;
    /* How many of a client's messages the server has acknowledged. */
    unsigned acknowledged;
    char why_down[384];
    uint16_t region_count;
    struct {
        uint8_t *start;
        uint64_t bytes;
    } regions[MEMIF_MAX_REGIONS];

    pthread_mutex_t receive_lock, send_lock;
    bool connected;
    /* By enum memif_direction. */
    struct memif_queue queues[2];
    uint8_t long_frame[UINT16_MAX];
};

/* memif_rings.c: packets. */

uint16_t memif_receive(struct evpipe_interface *, uint16_t queue, struct rte_mbuf **packets, uint16_t max);
void memif_transmit(struct evpipe_interface *, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped);
/* Lets the workers use the rings. */
void memif_rings_start(struct memif *);
/* Takes the rings from the workers, and counts the frames that were not read. */
void memif_rings_stop(struct memif *);
/* Whether the peer has taken all that was sent. */
bool memif_rings_are_read(struct memif *);

/* memif_session.c: the life of one connection. */

/* Answers what the peer has said. With `expects_answer` it waits a moment for that. */
void memif_converse(struct memif *, bool expects_answer);
/* Frees all that the connection holds, and keeps the reason in `why_down`. */
void memif_disconnect(struct memif *, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* memif_socket.c: the control socket. Those that can fail return -1 with errno. */

socklen_t memif_address(const char *socket, struct sockaddr_un *);
int memif_connect(const char *socket);
/* `shared_fd` is -1, or goes with the message. */
int memif_send(int fd, const struct memif_message *, int shared_fd);
void memif_send_refusal(int fd, const char *reason);
/* Fails with EAGAIN if nothing has come, and with ECONNRESET if the peer is gone. The caller closes `shared_fd`. */
int memif_take_message(int fd, struct memif_message *, int *shared_fd, bool expects_answer);

/* memif_listener.c: a server's socket, which interfaces with different ids share. */

int memif_listener_join(struct memif *);
void memif_listener_leave(struct memif *);
/* Greets new clients, and hands each to the interface whose id it asks for. */
void memif_listener_admit(struct memif_listener *);
