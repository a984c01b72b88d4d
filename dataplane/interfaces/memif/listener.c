#include "../../core/base/error.h"
#include "memif.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_STRANGERS 16
/* Connecting needs the right to write, and all containers of a pod share a group. */
#define SOCKET_MODE 0660

struct memif_listener {
    struct memif_listener *next;
    struct memif *members;
    int fd;
    /* Clients that have yet to say which id they want, the oldest first. */
    unsigned stranger_count;
    int strangers[MAX_STRANGERS];
};

static struct memif_listener *listeners;

/* A socket of another type is refused in one way by a live listener and in another by none, and disturbs nobody. */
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
        listen(fd, MAX_STRANGERS) == 0)
        return fd;
    if (errno == EADDRINUSE)
        fail("socket %s is taken: give another, or set role: client if the peer is the server", name);
    else
        fail("cannot listen on socket %s: %m", name);
    if (fd >= 0)
        close(fd);
    return -1;
}

int memif_listener_join(struct memif *member) {
    struct memif_listener *listener = listeners;
    while (listener && strcmp(listener->members->socket, member->socket) != 0)
        listener = listener->next;
    if (!listener) {
        if (!(listener = calloc(1, sizeof *listener)))
            return fail("there is no memory for an interface");
        if ((listener->fd = start_listening(member->socket)) < 0) {
            free(listener);
            return -1;
        }
        listener->next = listeners;
        listeners = listener;
    }
    member->listener = listener;
    member->next_on_listener = listener->members;
    listener->members = member;
    return 0;
}

void memif_listener_leave(struct memif *member) {
    struct memif_listener *listener = member->listener, **place = &listeners;
    struct memif **link = &listener->members;
    while (*link != member)
        link = &(*link)->next_on_listener;
    *link = member->next_on_listener;
    if (listener->members)
        return;

    while (*place != listener)
        place = &(*place)->next;
    *place = listener->next;
    if (member->socket[0] != '@')
        unlink(member->socket);
    for (unsigned index = 0; index < listener->stranger_count; index++)
        close(listener->strangers[index]);
    close(listener->fd);
    free(listener);
}

/* NULL once an interface has taken the connection; otherwise why none does. */
static const char *hand_over(struct memif_listener *listener, int fd, const struct memif_message *message) {
    if (message->type != MEMIF_INIT || message->init.version != MEMIF_VERSION)
        return "evpipe speaks memif 2.0";
    if (message->init.mode != MEMIF_MODE_ETHERNET)
        return "evpipe carries Ethernet only";
    struct memif *member = listener->members;
    while (member && member->id != message->init.id)
        member = member->next_on_listener;
    if (!member)
        return "no interface has this id";
    /* The client may be back from a restart that has not been noticed yet. */
    memif_converse(member, false);
    if (member->control_fd >= 0)
        return "another client has this id";
    member->control_fd = fd;
    memif_send(fd, &(struct memif_message){.type = MEMIF_ACK}, -1);
    memif_converse(member, true);
    return NULL;
}

static void turn_away(struct memif_listener *listener, int fd, const char *reason) {
    memif_send_refusal(fd, reason);
    close(fd);
    for (struct memif *member = listener->members; member; member = member->next_on_listener)
        if (member->control_fd < 0)
            memif_disconnect(member, "a client was turned away, because %s", reason);
}

/* False while the client has said nothing. */
static bool hear_stranger(struct memif_listener *listener, int fd, bool expects_answer) {
    struct memif_message message;
    int shared_fd;
    if (memif_take_message(fd, &message, &shared_fd, expects_answer) < 0) {
        if (errno == EAGAIN)
            return false;
        close(fd);
        return true;
    }
    if (shared_fd >= 0)
        close(shared_fd);
    const char *refusal = hand_over(listener, fd, &message);
    if (refusal)
        turn_away(listener, fd, refusal);
    return true;
}

void memif_listener_admit(struct memif_listener *listener) {
    static const struct memif_message hello = {
        .type = MEMIF_HELLO,
        .hello = {.program = "evpipe",
                  .oldest_version = MEMIF_VERSION,
                  .newest_version = MEMIF_VERSION,
                  .last_region = MEMIF_MAX_REGIONS - 1,
                  .most_log2_slots = MEMIF_MAX_LOG2_SLOTS},
    };
    unsigned silent = 0;
    for (unsigned index = 0; index < listener->stranger_count; index++)
        if (!hear_stranger(listener, listener->strangers[index], false))
            listener->strangers[silent++] = listener->strangers[index];

    for (int fd, tries = MAX_STRANGERS;
         tries > 0 && (fd = accept4(listener->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC)) >= 0; tries--) {
        memif_send(fd, &hello, -1);
        if (hear_stranger(listener, fd, true))
            continue;
        if (silent == MAX_STRANGERS) {
            close(listener->strangers[0]);
            memmove(listener->strangers, listener->strangers + 1, --silent * sizeof fd);
        }
        listener->strangers[silent++] = fd;
    }
    listener->stranger_count = silent;
}
