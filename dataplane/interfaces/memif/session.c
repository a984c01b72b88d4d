/*
 * The control messages of one connection, from the handshake to its end. In the handshake, the client shares its
 * memory and rings with the server.
 *
 * The server sends HELLO. The client sends INIT, ADD_REGION for each region and ADD_RING for each ring, and the server
 * answers each with ACK. The client then sends CONNECT, and the server answers with CONNECTED.
 */
#include "memif.h"
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* The length of the longest handshake. One call handles no more, so a peer cannot monopolize the agent's thread. */
#define MAX_MESSAGES (MEMIF_MAX_REGIONS + 2 * MAX_INTERFACE_QUEUES + 8)

const char *memif_send_step(struct memif *self, struct memif_message message, int shared_fd) {
    return memif_send(self->control_fd, &message, shared_fd) < 0 ? "the peer closed the connection" : NULL;
}

const char *memif_map_region(struct memif *self, int fd, uint64_t bytes) {
    struct stat file;
    if (fstat(fd, &file) < 0 || (uint64_t)file.st_size < bytes)
        return "a memory region is smaller than the peer says";
    uint8_t *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (start == MAP_FAILED)
        return "a memory region cannot be mapped";
    self->regions[self->region_count].start = start;
    self->regions[self->region_count++].bytes = bytes;
    return NULL;
}

static void handle_disconnect(struct memif *self, struct memif_message *message) {
    char *reason = message->disconnect.reason;
    reason[sizeof message->disconnect.reason - 1] = '\0';
    for (char *character = reason; *character; character++)
        *character = isascii(*character) && isprint(*character) ? *character : '?';
    memif_disconnect(self, "the peer disconnected with the reason \"%s\"", reason);
}

static void handle_message(struct memif *self, struct memif_message *message, int shared_fd) {
    if (message->type == MEMIF_DISCONNECT) {
        handle_disconnect(self, message);
        return;
    }
    const char *error = memif_is_connected(self) ? "the peer sent an unexpected message"
                        : self->listener         ? memif_server_handle(self, message, shared_fd)
                                                 : memif_client_handle(self, message);
    if (!error)
        return;
    memif_send_disconnect(self->control_fd, error);
    memif_disconnect(self, "%s", error);
}

void memif_process_messages(struct memif *self, bool wait_for_reply) {
    for (int remaining = MAX_MESSAGES; remaining > 0 && self->control_fd >= 0; remaining--) {
        struct memif_message message;
        int shared_fd;
        if (memif_receive_message(self->control_fd, &message, &shared_fd, wait_for_reply) < 0) {
            if (errno != EAGAIN)
                memif_disconnect(self, errno == EPROTO ? "the peer sent a message that is not memif"
                                                       : "the peer closed the connection");
            return;
        }
        handle_message(self, &message, shared_fd);
        if (shared_fd >= 0)
            close(shared_fd);
        wait_for_reply = !memif_is_connected(self);
    }
}

void memif_disconnect(struct memif *self, const char *format, ...) {
    char reason[192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    if (!self->listener)
        memif_client_disconnected(self);
    const char *advice = self->ring_was_refused && self->needs_all_queues
                             ? ". It has too few queues: give it more, or lower or remove `queues`"
                             : "";
    snprintf(self->why_down, sizeof self->why_down, "waiting for a memif %s with id %u on %s%s%s%s",
             self->listener ? "client" : "server", self->id, self->socket, reason[0] ? ": " : "", reason, advice);

    memif_rings_stop(self);
    for (; self->region_count > 0; self->region_count--)
        munmap(self->regions[self->region_count - 1].start, self->regions[self->region_count - 1].bytes);
    if (self->control_fd >= 0)
        close(self->control_fd);
    self->control_fd = -1;
}
