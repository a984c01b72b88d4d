/*
 * The handshake, in which the client shares its memory and rings with the server, and the end of a connection.
 *
 * The server sends HELLO. The client sends INIT, ADD_REGION for each region and ADD_RING for each ring, and the server
 * answers each with ACK. The client then sends CONNECT, and the server answers with CONNECTED.
 */
#include "memif.h"
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* The length of the longest handshake. One call handles no more, so a peer cannot monopolize the agent's thread. */
#define MAX_MESSAGES (MEMIF_MAX_REGIONS + 8)

/* Each step of the handshake returns NULL on success, or the reason to disconnect. */

static size_t ring_bytes(uint8_t log2_slots) {
    return sizeof(struct memif_ring) + (sizeof(struct memif_desc) << log2_slots);
}

static const char *send_message(struct memif *self, struct memif_message message, int shared_fd) {
    return memif_send(self->control_fd, &message, shared_fd) < 0 ? "the peer closed the connection" : NULL;
}

static const char *map_region(struct memif *self, int fd, uint64_t bytes) {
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

static const char *accept_ring(struct memif *self, const struct memif_message *message, int interrupt_fd) {
    struct memif_queue *queue = &self->queues[message->ring.direction & 1];
    uint16_t region = message->ring.region;
    if (message->ring.index > 0 || queue->ring)
        return "evpipe supports only one queue in each direction";
    if (region >= self->region_count || message->ring.log2_slots > MEMIF_MAX_LOG2_SLOTS ||
        message->ring.private_bytes > 0 || message->ring.offset % alignof(struct memif_ring) != 0 ||
        message->ring.offset + ring_bytes(message->ring.log2_slots) > self->regions[region].bytes)
        return "a ring does not fit its memory region";
    /* A worker writes to this descriptor, and must never block. */
    if ((queue->interrupt_fd = fcntl(interrupt_fd, F_DUPFD_CLOEXEC, 0)) < 0 ||
        fcntl(queue->interrupt_fd, F_SETFL, O_NONBLOCK) < 0)
        return "the client sent a ring without an interrupt descriptor";
    queue->ring = (struct memif_ring *)(self->regions[region].start + message->ring.offset);
    queue->slot_count = 1 << message->ring.log2_slots;
    return NULL;
}

static const char *accept_connection(struct memif *self) {
    for (size_t direction = 0; direction < RTE_DIM(self->queues); direction++)
        if (!self->queues[direction].ring || self->queues[direction].ring->cookie != MEMIF_RING_COOKIE)
            return "evpipe needs a ring in each direction";
    memif_rings_start(self);
    return send_message(self, (struct memif_message){.type = MEMIF_CONNECTED, .connect.interface = "evpipe"}, -1);
}

static const char *handle_client_message(struct memif *self, const struct memif_message *message, int shared_fd) {
    const char *error = "the client sent an unexpected message";
    if (message->type == MEMIF_CONNECT)
        return accept_connection(self);
    if (message->type == MEMIF_ADD_RING)
        error = accept_ring(self, message, shared_fd);
    if (message->type == MEMIF_ADD_REGION && message->region.index == self->region_count &&
        self->region_count < MEMIF_MAX_REGIONS)
        error = map_region(self, shared_fd, message->region.bytes);
    return error ? error : send_message(self, (struct memif_message){.type = MEMIF_ACK}, -1);
}

static const char *send_init(struct memif *self, const struct memif_message *hello) {
    if (hello->hello.min_version > MEMIF_VERSION || hello->hello.max_version < MEMIF_VERSION)
        return "evpipe supports only memif 2.0";
    for (size_t direction = 0; direction < RTE_DIM(self->queues); direction++)
        self->queues[direction].slot_count = 1 << RTE_MIN(hello->hello.max_log2_slots, MEMIF_CLIENT_LOG2_SLOTS);
    struct memif_message init = {.type = MEMIF_INIT,
                                 .init = {.version = MEMIF_VERSION, .id = self->id, .program = "evpipe"}};
    return send_message(self, init, -1);
}

/* The region starts with the C2S ring and then the S2C ring, because VPP expects that layout. The buffers follow. */
static const char *send_region(struct memif *self) {
    uint16_t slots = self->queues[0].slot_count;
    size_t ring = RTE_ALIGN_CEIL(ring_bytes(rte_log2_u32(slots)), alignof(struct memif_ring));
    size_t buffers = (size_t)slots * MEMIF_CLIENT_BUFFER_BYTES, bytes = 2 * (ring + buffers);
    int fd = memfd_create("evpipe-memif", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return "the shared memory cannot be allocated";
    const char *error = ftruncate(fd, bytes) < 0 || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) < 0
                            ? "the shared memory cannot be allocated"
                            : map_region(self, fd, bytes);
    for (size_t index = 0; !error && index < RTE_DIM(self->queues); index++) {
        struct memif_queue *queue = &self->queues[index == 0 ? MEMIF_C2S : MEMIF_S2C];
        queue->ring = (struct memif_ring *)(self->regions[0].start + index * ring);
        queue->ring->cookie = MEMIF_RING_COOKIE;
        queue->buffers_offset = 2 * ring + index * buffers;
    }
    if (!error)
        error = send_message(self, (struct memif_message){.type = MEMIF_ADD_REGION, .region.bytes = bytes}, fd);
    close(fd);
    return error;
}

static const char *send_ring(struct memif *self, enum memif_direction direction) {
    struct memif_queue *queue = &self->queues[direction];
    if ((queue->interrupt_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0)
        return "the eventfd for a ring's interrupts cannot be created";
    struct memif_message message = {.type = MEMIF_ADD_RING,
                                    .ring = {.direction = direction,
                                             .offset = (uint8_t *)queue->ring - self->regions[0].start,
                                             .log2_slots = rte_log2_u32(queue->slot_count)}};
    return send_message(self, message, queue->interrupt_fd);
}

static const char *handle_server_message(struct memif *self, const struct memif_message *message) {
    bool got_hello = self->queues[0].slot_count > 0;
    if (message->type == MEMIF_HELLO && !got_hello)
        return send_init(self, message);
    if (message->type == MEMIF_CONNECTED && self->acknowledged == 4) {
        memif_rings_start(self);
        return NULL;
    }
    switch (message->type == MEMIF_ACK && got_hello ? ++self->acknowledged : 0) {
    case 1:
        return send_region(self);
    case 2:
        return send_ring(self, MEMIF_C2S);
    case 3:
        return send_ring(self, MEMIF_S2C);
    case 4:
        return send_message(self, (struct memif_message){.type = MEMIF_CONNECT, .connect.interface = "evpipe"}, -1);
    default:
        return "the server sent an unexpected message";
    }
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
    const char *error = self->connected  ? "the peer sent an unexpected message"
                        : self->listener ? handle_client_message(self, message, shared_fd)
                                         : handle_server_message(self, message);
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
        wait_for_reply = !self->connected;
    }
}

void memif_disconnect(struct memif *self, const char *format, ...) {
    char reason[192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    snprintf(self->why_down, sizeof self->why_down, "waiting for a memif %s with id %u on %s%s%s",
             self->listener ? "client" : "server", self->id, self->socket, reason[0] ? ": " : "", reason);

    memif_rings_stop(self);
    for (size_t direction = 0; direction < RTE_DIM(self->queues); direction++) {
        if (self->queues[direction].interrupt_fd >= 0)
            close(self->queues[direction].interrupt_fd);
        self->queues[direction] = (struct memif_queue){.interrupt_fd = -1};
    }
    for (; self->region_count > 0; self->region_count--)
        munmap(self->regions[self->region_count - 1].start, self->regions[self->region_count - 1].bytes);
    if (self->control_fd >= 0)
        close(self->control_fd);
    self->control_fd = -1;
    self->acknowledged = 0;
}
