/* The server's side of the handshake. It trusts nothing that the client says about its memory. */
#include "memif.h"
#include <fcntl.h>

static const char *accept_ring(struct memif *self, const struct memif_message *message, int interrupt_fd) {
    struct memif_rings *rings = (message->ring.direction & 1) == MEMIF_C2S ? &self->rx : &self->tx;
    uint16_t region = message->ring.region;
    if (message->ring.index != rings->added)
        return "the client sent its rings out of order";
    if (rings->added == self->interface.receive_queues)
        return "the client has too many queues: give it fewer, or raise `queues` in evpipe";
    if (region >= self->region_count || message->ring.log2_slots > MEMIF_MAX_LOG2_SLOTS ||
        message->ring.private_bytes > 0 || message->ring.offset % alignof(struct memif_ring) != 0 ||
        message->ring.offset + memif_ring_bytes(1 << message->ring.log2_slots) > self->regions[region].bytes)
        return "a ring does not fit its memory region";
    struct memif_queue *queue = &rings->queues[rings->added++];
    /* A worker writes to this descriptor, and must never block. */
    if ((queue->interrupt_fd = fcntl(interrupt_fd, F_DUPFD_CLOEXEC, 0)) < 0 ||
        fcntl(queue->interrupt_fd, F_SETFL, O_NONBLOCK) < 0)
        return "the client sent a ring without an interrupt descriptor";
    queue->ring = (struct memif_ring *)(self->regions[region].start + message->ring.offset);
    queue->slot_count = 1 << message->ring.log2_slots;
    return NULL;
}

static const char *check_rings(const struct memif *self, const struct memif_rings *rings) {
    if (rings->added == 0)
        return "evpipe needs a ring in each direction";
    if (self->needs_all_queues && rings->added < self->interface.receive_queues)
        return "the client has too few queues: give it more, or lower or remove `queues` in evpipe";
    for (uint16_t index = 0; index < rings->added; index++)
        if (rings->queues[index].ring->cookie != MEMIF_RING_COOKIE)
            return "a ring does not start with memif's cookie";
    return NULL;
}

static const char *accept_connection(struct memif *self) {
    const char *error = check_rings(self, &self->rx);
    if (error || (error = check_rings(self, &self->tx)))
        return error;
    memif_rings_start(self);
    return memif_send_step(self, (struct memif_message){.type = MEMIF_CONNECTED, .connect.interface = "evpipe"}, -1);
}

const char *memif_server_handle(struct memif *self, const struct memif_message *message, int shared_fd) {
    const char *error = "the client sent an unexpected message";
    if (message->type == MEMIF_CONNECT)
        return accept_connection(self);
    if (message->type == MEMIF_ADD_RING)
        error = accept_ring(self, message, shared_fd);
    if (message->type == MEMIF_ADD_REGION && message->region.index == self->region_count &&
        self->region_count < MEMIF_MAX_REGIONS)
        error = memif_map_region(self, shared_fd, message->region.bytes);
    return error ? error : memif_send_step(self, (struct memif_message){.type = MEMIF_ACK}, -1);
}
