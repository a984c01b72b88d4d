#include "../../core/base/error.h"
#include "memif.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_PENDING_CLIENTS 16
/* Connecting needs write permission, and all of a pod's containers share a group. */
#define SOCKET_MODE 0660

struct memif_listener {
    struct memif_listener *next;
    struct memif *interfaces;
    int fd;
    /* The clients that have not yet sent the INIT message with their id, oldest first. */
    unsigned pending_count;
    int pending_fds[MAX_PENDING_CLIENTS];
};

static struct memif_listener *listeners;

/*
 * Removes a socket file that nothing listens on. The probe is a datagram socket: a live listener rejects it with
 * EPROTOTYPE and never sees a connection, whereas a stale file gives ECONNREFUSED.
 */
static void remove_if_stale(const struct sockaddr_un *address, socklen_t length) {
    struct stat file;
    if (lstat(address->sun_path, &file) < 0 || !S_ISSOCK(file.st_mode))
        return;
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return;
    if (connect(fd, (const struct sockaddr *)address, length) < 0 && errno == ECONNREFUSED)
        unlink(address->sun_path);
    close(fd);
}

static int start_listening(const char *name) {
    struct sockaddr_un address;
    socklen_t length = memif_address(name, &address);
    bool is_file = name[0] != '@';
    if (is_file)
        remove_if_stale(&address, length);
    int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd >= 0 && bind(fd, (struct sockaddr *)&address, length) == 0 && (!is_file || chmod(name, SOCKET_MODE) == 0) &&
        listen(fd, MAX_PENDING_CLIENTS) == 0)
        return fd;
    if (errno == EADDRINUSE)
        fail("socket %s is already in use: choose another socket, or set role: client if the peer is the server", name);
    else
        fail("cannot listen on socket %s: %m", name);
    if (fd >= 0)
        close(fd);
    return -1;
}

int memif_listener_add(struct memif *memif) {
    struct memif_listener *listener = listeners;
    while (listener && strcmp(listener->interfaces->socket, memif->socket) != 0)
        listener = listener->next;
    if (!listener) {
        if (!(listener = calloc(1, sizeof *listener)))
            return fail("there is no memory for an interface");
        if ((listener->fd = start_listening(memif->socket)) < 0) {
            free(listener);
            return -1;
        }
        listener->next = listeners;
        listeners = listener;
    }
    memif->listener = listener;
    memif->next_on_listener = listener->interfaces;
    listener->interfaces = memif;
    return 0;
}

void memif_listener_remove(struct memif *memif) {
    struct memif_listener *listener = memif->listener, **place = &listeners;
    struct memif **link = &listener->interfaces;
    while (*link != memif)
        link = &(*link)->next_on_listener;
    *link = memif->next_on_listener;
    if (listener->interfaces)
        return;

    while (*place != listener)
        place = &(*place)->next;
    *place = listener->next;
    if (memif->socket[0] != '@')
        unlink(memif->socket);
    for (unsigned index = 0; index < listener->pending_count; index++)
        close(listener->pending_fds[index]);
    close(listener->fd);
    free(listener);
}

/* Gives the connection to the interface with the requested id. Returns NULL, or the reason to reject the client. */
static const char *assign_client(struct memif_listener *listener, int fd, const struct memif_message *message) {
    if (message->type != MEMIF_INIT || message->init.version != MEMIF_VERSION)
        return "evpipe supports only memif 2.0";
    if (message->init.mode != MEMIF_MODE_ETHERNET)
        return "evpipe supports only Ethernet mode";
    struct memif *memif = listener->interfaces;
    while (memif && memif->id != message->init.id)
        memif = memif->next_on_listener;
    if (!memif)
        return "no interface has this id";
    /* This may be a client that has restarted, so first check whether its old connection has closed. */
    memif_process_messages(memif, false);
    if (memif->control_fd >= 0)
        return "another client has this id";
    memif->control_fd = fd;
    memif_send(fd, &(struct memif_message){.type = MEMIF_ACK}, -1);
    memif_process_messages(memif, true);
    return NULL;
}

static void reject_client(struct memif_listener *listener, int fd, const char *reason) {
    memif_send_disconnect(fd, reason);
    close(fd);
    for (struct memif *memif = listener->interfaces; memif; memif = memif->next_on_listener)
        if (memif->control_fd < 0)
            memif_disconnect(memif, "a client was rejected because %s", reason);
}

/* Returns false while the client has sent nothing. Otherwise the connection has been assigned or closed. */
static bool poll_pending_client(struct memif_listener *listener, int fd, bool wait_for_reply) {
    struct memif_message message;
    int shared_fd;
    if (memif_receive_message(fd, &message, &shared_fd, wait_for_reply) < 0) {
        if (errno == EAGAIN)
            return false;
        close(fd);
        return true;
    }
    if (shared_fd >= 0)
        close(shared_fd);
    const char *rejection = assign_client(listener, fd, &message);
    if (rejection)
        reject_client(listener, fd, rejection);
    return true;
}

/* A client gives its id only after HELLO, so HELLO offers the rings of the interface that has the most. */
static struct memif_message make_hello(const struct memif_listener *listener) {
    uint16_t queues = 1;
    for (const struct memif *memif = listener->interfaces; memif; memif = memif->next_on_listener)
        queues = RTE_MAX(queues, memif->interface.receive_queues);
    struct memif_message hello = {.type = MEMIF_HELLO, .padding = {0}};
    hello.hello = (typeof(hello.hello)){
        .program = "evpipe",
        .min_version = MEMIF_VERSION,
        .max_version = MEMIF_VERSION,
        .max_region = MEMIF_MAX_REGIONS - 1,
        .max_s2c_ring = queues - 1,
        .max_c2s_ring = queues - 1,
        .max_log2_slots = MEMIF_MAX_LOG2_SLOTS,
    };
    return hello;
}

void memif_listener_accept(struct memif_listener *listener) {
    struct memif_message hello = make_hello(listener);
    unsigned still_pending = 0;
    for (unsigned index = 0; index < listener->pending_count; index++)
        if (!poll_pending_client(listener, listener->pending_fds[index], false))
            listener->pending_fds[still_pending++] = listener->pending_fds[index];

    for (int fd, tries = MAX_PENDING_CLIENTS;
         tries > 0 && (fd = accept4(listener->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0; tries--) {
        memif_send(fd, &hello, -1);
        if (poll_pending_client(listener, fd, true))
            continue;
        if (still_pending == MAX_PENDING_CLIENTS) {
            close(listener->pending_fds[0]);
            memmove(listener->pending_fds, listener->pending_fds + 1, --still_pending * sizeof fd);
        }
        listener->pending_fds[still_pending++] = fd;
    }
    listener->pending_count = still_pending;
}
