/*
 * The client's side of the handshake, in which it allocates the shared memory and the rings.
 *
 * HELLO says how many rings the server can take, but DPDK's server always gives its driver's limit, and then
 * disconnects at the first ring for which it has no queue. The client remembers how far it got, and connects again with
 * fewer.
 */
#include "memif.h"
#include <errno.h>
#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

/* The server may refuse a ring in each direction before a handshake succeeds. */
#define MAX_HANDSHAKES 3

void memif_client_connect(struct memif *self) {
    for (int handshakes = 0; handshakes < MAX_HANDSHAKES; handshakes++) {
        if ((self->control_fd = memif_connect(self->socket)) >= 0)
            memif_process_messages(self, true);
        else if (errno == ENOENT || errno == ECONNREFUSED)
            memif_disconnect(self, "no server is listening on that socket");
        else
            memif_disconnect(self, "%m");
        if (self->control_fd >= 0 || !self->ring_was_refused || self->needs_all_queues)
            return;
    }
}

void memif_client_disconnected(struct memif *self) {
    struct memif_rings *last = self->rx.added > 0 ? &self->rx : &self->tx;
    self->ring_was_refused = self->step == MEMIF_AWAITS_RING_ACK && last->added > 1;
    if (self->ring_was_refused && !self->needs_all_queues)
        last->accepted = last->added - 1;
    /* The server has gone, and the next one may have more queues. */
    else if (memif_is_connected(self) || self->control_fd < 0)
        self->rx.accepted = self->tx.accepted = self->interface.receive_queues;
    self->step = MEMIF_AWAITS_HELLO;
}

static void size_rings(struct memif *self, struct memif_rings *rings, uint32_t max_rings, uint8_t max_log2_slots) {
    rings->offered = RTE_MIN((uint32_t)rings->accepted, max_rings);
    uint32_t slots = rings->wanted_slots ? rings->wanted_slots : MEMIF_CLIENT_SLOTS / rte_align32pow2(rings->offered);
    uint32_t max_slots = 1 << RTE_MIN(max_log2_slots, MEMIF_MAX_LOG2_SLOTS);
    if (rings->wanted_slots > max_slots)
        interface_warn(&self->interface, "its memif server limits each ring to %u slots: lower the ring sizes to that",
                       max_slots);
    for (uint16_t index = 0; index < rings->offered; index++)
        rings->queues[index].slot_count = RTE_MIN(slots, max_slots);
}

static const char *send_init(struct memif *self, const struct memif_message *hello) {
    if (hello->hello.min_version > MEMIF_VERSION || hello->hello.max_version < MEMIF_VERSION)
        return "evpipe supports only memif 2.0";
    size_rings(self, &self->tx, hello->hello.max_c2s_ring + 1, hello->hello.max_log2_slots);
    size_rings(self, &self->rx, hello->hello.max_s2c_ring + 1, hello->hello.max_log2_slots);
    if (self->needs_all_queues && RTE_MIN(self->rx.offered, self->tx.offered) < self->interface.receive_queues)
        return "the server has too few queues: give it more, or lower or remove `queues` in evpipe";
    self->step = MEMIF_AWAITS_INIT_ACK;
    struct memif_message init = {.type = MEMIF_INIT,
                                 .init = {.version = MEMIF_VERSION, .id = self->id, .program = "evpipe"}};
    return memif_send_step(self, init, -1);
}

static uint32_t ring_stride(const struct memif_rings *rings) {
    return RTE_ALIGN_CEIL(memif_ring_bytes(rings->queues[0].slot_count), alignof(struct memif_ring));
}

/* Returns the offset after the buffers. Each ring has a spare buffer, which take_buffer() in transmit.c needs. */
static uint32_t place_buffers(struct memif_rings *rings, uint32_t offset) {
    for (uint16_t index = 0; index < rings->offered; index++) {
        struct memif_queue *queue = &rings->queues[index];
        queue->buffers_start = queue->next_buffer = offset;
        queue->buffers_end = offset += (queue->slot_count + 1) * MEMIF_CLIENT_BUFFER_STRIDE;
    }
    return offset;
}

static void place_rings(struct memif_rings *rings, uint8_t *start) {
    for (uint16_t index = 0; index < rings->offered; index++) {
        rings->queues[index].ring = (struct memif_ring *)(start + index * ring_stride(rings));
        rings->queues[index].ring->cookie = MEMIF_RING_COOKIE;
    }
}

/* The region starts with the C2S rings and then the S2C rings, because VPP expects that layout. The buffers follow. */
static const char *send_region(struct memif *self) {
    uint32_t rx_start = self->tx.offered * ring_stride(&self->tx);
    uint32_t rings_end = rx_start + self->rx.offered * ring_stride(&self->rx);
    uint32_t bytes = place_buffers(&self->rx, place_buffers(&self->tx, rings_end));
    int fd = memfd_create("evpipe-memif", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (fd < 0)
        return "the shared memory cannot be allocated";
    const char *error = ftruncate(fd, bytes) < 0 || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) < 0
                            ? "the shared memory cannot be allocated"
                            : memif_map_region(self, fd, bytes);
    if (!error) {
        place_rings(&self->tx, self->regions[0].start);
        place_rings(&self->rx, self->regions[0].start + rx_start);
        self->step = MEMIF_AWAITS_REGION_ACK;
        error = memif_send_step(self, (struct memif_message){.type = MEMIF_ADD_REGION, .region.bytes = bytes}, fd);
    }
    close(fd);
    return error;
}

static const char *send_ring(struct memif *self, struct memif_rings *rings, enum memif_direction direction) {
    struct memif_queue *queue = &rings->queues[rings->added];
    if ((queue->interrupt_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) < 0) {
        /* The connection that now ends must not count as the server's refusal of the previous ring. */
        self->step = MEMIF_AWAITS_HELLO;
        return "the eventfd for a ring's interrupts cannot be created";
    }
    struct memif_message message = {.type = MEMIF_ADD_RING,
                                    .ring = {.direction = direction,
                                             .index = rings->added++,
                                             .offset = (uint8_t *)queue->ring - self->regions[0].start,
                                             .log2_slots = rte_log2_u32(queue->slot_count)}};
    self->step = MEMIF_AWAITS_RING_ACK;
    return memif_send_step(self, message, queue->interrupt_fd);
}

static const char *send_ring_or_connect(struct memif *self) {
    if (self->tx.added < self->tx.offered)
        return send_ring(self, &self->tx, MEMIF_C2S);
    if (self->rx.added < self->rx.offered)
        return send_ring(self, &self->rx, MEMIF_S2C);
    self->step = MEMIF_AWAITS_CONNECTED;
    return memif_send_step(self, (struct memif_message){.type = MEMIF_CONNECT, .connect.interface = "evpipe"}, -1);
}

const char *memif_client_handle(struct memif *self, const struct memif_message *message) {
    enum memif_message_type expected = self->step == MEMIF_AWAITS_HELLO       ? MEMIF_HELLO
                                       : self->step == MEMIF_AWAITS_CONNECTED ? MEMIF_CONNECTED
                                                                              : MEMIF_ACK;
    if (message->type != expected)
        return "the server sent an unexpected message";
    switch (self->step) {
    case MEMIF_AWAITS_HELLO:
        return send_init(self, message);
    case MEMIF_AWAITS_INIT_ACK:
        return send_region(self);
    case MEMIF_AWAITS_CONNECTED:
        memif_rings_start(self);
        return NULL;
    default:
        return send_ring_or_connect(self);
    }
}
