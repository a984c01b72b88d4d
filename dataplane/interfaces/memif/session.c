/* The handshake, in which the client lends the server its memory and rings, and the end of a connection. */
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

/* The longest handshake, so that no peer can keep the agent's thread. */
#define MAX_MESSAGES (MEMIF_MAX_REGIONS + 8)

/* Each step below gives NULL, or why the connection ends. */

static size_t ring_bytes(uint8_t log2_slots) {
    return sizeof(struct memif_ring) + (sizeof(struct memif_slot) << log2_slots);
}

static const char *say(struct memif *self, struct memif_message message, int shared_fd) {
    return memif_send(self->control_fd, &message, shared_fd) < 0 ? "the peer has gone" : NULL;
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
        return "evpipe takes one queue in each direction";
    if (region >= self->region_count || message->ring.log2_slots > MEMIF_MAX_LOG2_SLOTS ||
        message->ring.private_bytes > 0 || message->ring.offset % alignof(struct memif_ring) != 0 ||
        message->ring.offset + ring_bytes(message->ring.log2_slots) > self->regions[region].bytes)
        return "a ring does not fit its memory region";
    /* A worker must never block on it. */
    if ((queue->interrupt_fd = fcntl(interrupt_fd, F_DUPFD_CLOEXEC, 0)) < 0 ||
        fcntl(queue->interrupt_fd, F_SETFL, O_NONBLOCK) < 0)
        return "a ring came with no interrupt descriptor";
    queue->ring = (struct memif_ring *)(self->regions[region].start + message->ring.offset);
    queue->slot_count = 1 << message->ring.log2_slots;
    return NULL;
}

static const char *accept_connection(struct memif *self) {
    for (size_t direction = 0; direction < RTE_DIM(self->queues); direction++)
        if (!self->queues[direction].ring || self->queues[direction].ring->cookie != MEMIF_RING_COOKIE)
            return "evpipe needs a ring in each direction";
    memif_rings_start(self);
    return say(self, (struct memif_message){.type = MEMIF_CONNECTED, .connect.interface = "evpipe"}, -1);
}

static const char *answer_client(struct memif *self, const struct memif_message *message, int shared_fd) {
    const char *problem = "the client spoke out of turn";
    if (message->type == MEMIF_CONNECT)
        return accept_connection(self);
    if (message->type == MEMIF_ADD_RING)
        problem = accept_ring(self, message, shared_fd);
    if (message->type == MEMIF_ADD_REGION && message->region.index == self->region_count &&
        self->region_count < MEMIF_MAX_REGIONS)
        problem = map_region(self, shared_fd, message->region.bytes);
    return problem ? problem : say(self, (struct memif_message){.type = MEMIF_ACK}, -1);
}

static const char *introduce(struct memif *self, const struct memif_message *hello) {
    if (hello->hello.oldest_version > MEMIF_VERSION || hello->hello.newest_version < MEMIF_VERSION)
        return "evpipe speaks memif 2.0";
    for (size_t direction = 0; direction < RTE_DIM(self->queues); direction++)
        self->queues[direction].slot_count = 1 << RTE_MIN(hello->hello.most_log2_slots, MEMIF_CLIENT_LOG2_SLOTS);
    struct memif_message init = {.type = MEMIF_INIT,
                                 .init = {.version = MEMIF_VERSION, .id = self->id, .program = "evpipe"}};
    return say(self, init, -1);
}

/* Both rings come first, the one towards the server before the other, since VPP looks for them there. */
static const char *lend_region(struct memif *self) {
    uint16_t slots = self->queues[0].slot_count;
    size_t ring = RTE_ALIGN_CEIL(ring_bytes(rte_log2_u32(slots)), alignof(struct memif_ring));
    size_t buffers = (size_t)slots * MEMIF_CLIENT_BUFFER_BYTES, bytes = 2 * (ring + buffers);
    int fd = memfd_create("evpipe-memif", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return "there is no memory to share";
    const char *problem = ftruncate(fd, bytes) < 0 || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) < 0
                              ? "there is no memory to share"
                              : map_region(self, fd, bytes);
    for (size_t place = 0; !problem && place < RTE_DIM(self->queues); place++) {
        struct memif_queue *queue = &self->queues[place == 0 ? MEMIF_TO_SERVER : MEMIF_TO_CLIENT];
        queue->ring = (struct memif_ring *)(self->regions[0].start + place * ring);
        queue->ring->cookie = MEMIF_RING_COOKIE;
        queue->buffers_offset = 2 * ring + place * buffers;
    }
    if (!problem)
        problem = say(self, (struct memif_message){.type = MEMIF_ADD_REGION, .region.bytes = bytes}, fd);
    close(fd);
    return problem;
}

static const char *lend_ring(struct memif *self, enum memif_direction direction) {
    struct memif_queue *queue = &self->queues[direction];
    if ((queue->interrupt_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0)
        return "there is no descriptor for a ring's interrupts";
    struct memif_message message = {.type = MEMIF_ADD_RING,
                                    .ring = {.direction = direction,
                                             .offset = (uint8_t *)queue->ring - self->regions[0].start,
                                             .log2_slots = rte_log2_u32(queue->slot_count)}};
    return say(self, message, queue->interrupt_fd);
}

static const char *answer_server(struct memif *self, const struct memif_message *message) {
    bool was_greeted = self->queues[0].slot_count > 0;
    if (message->type == MEMIF_HELLO && !was_greeted)
        return introduce(self, message);
    if (message->type == MEMIF_CONNECTED && self->acknowledged == 4) {
        memif_rings_start(self);
        return NULL;
    }
    switch (message->type == MEMIF_ACK && was_greeted ? ++self->acknowledged : 0) {
    case 1:
        return lend_region(self);
    case 2:
        return lend_ring(self, MEMIF_TO_SERVER);
    case 3:
        return lend_ring(self, MEMIF_TO_CLIENT);
    case 4:
        return say(self, (struct memif_message){.type = MEMIF_CONNECT, .connect.interface = "evpipe"}, -1);
    default:
        return "the server spoke out of turn";
    }
}

static void part_with_reason(struct memif *self, struct memif_message *message) {
    char *reason = message->disconnect.reason;
    reason[sizeof message->disconnect.reason - 1] = '\0';
    for (char *letter = reason; *letter; letter++)
        *letter = isascii(*letter) && isprint(*letter) ? *letter : '?';
    memif_disconnect(self, "the peer disconnected, saying \"%s\"", reason);
}

static void answer(struct memif *self, struct memif_message *message, int shared_fd) {
    if (message->type == MEMIF_DISCONNECT) {
        part_with_reason(self, message);
        return;
    }
    const char *problem = self->connected  ? "the peer spoke out of turn"
                          : self->listener ? answer_client(self, message, shared_fd)
                                           : answer_server(self, message);
    if (!problem)
        return;
    memif_send_refusal(self->control_fd, problem);
    memif_disconnect(self, "%s", problem);
}

void memif_converse(struct memif *self, bool expects_answer) {
    for (int turns = MAX_MESSAGES; turns > 0 && self->control_fd >= 0; turns--) {
        struct memif_message message;
        int shared_fd;
        if (memif_take_message(self->control_fd, &message, &shared_fd, expects_answer) < 0) {
            if (errno != EAGAIN)
                memif_disconnect(self, errno == EPROTO ? "the peer does not speak memif" : "the peer has gone");
            return;
        }
        answer(self, &message, shared_fd);
        if (shared_fd >= 0)
            close(shared_fd);
        expects_answer = !self->connected;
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
