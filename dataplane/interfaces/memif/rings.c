/* Copies frames from and to the rings. The peer can write anything there at any time, so each slot is read once. */
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/wire_frames.h"
#include "memif.h"
#include <sys/eventfd.h>

static struct memif_queue *incoming(struct memif *self) {
    return &self->queues[self->listener ? MEMIF_TO_SERVER : MEMIF_TO_CLIENT];
}

static struct memif_queue *outgoing(struct memif *self) {
    return &self->queues[self->listener ? MEMIF_TO_CLIENT : MEMIF_TO_SERVER];
}

static uint16_t peer_position(const struct memif *self, struct memif_queue *queue) {
    return atomic_load_explicit(self->listener ? &queue->ring->head : &queue->ring->tail, memory_order_acquire);
}

static void publish_position(const struct memif *self, struct memif_queue *queue, uint16_t position) {
    atomic_store_explicit(self->listener ? &queue->ring->tail : &queue->ring->head, position, memory_order_release);
}

static volatile struct memif_slot *slot_at(const struct memif_queue *queue, uint16_t position) {
    return &queue->ring->slots[position & (queue->slot_count - 1)];
}

static struct memif_slot client_buffer(const struct memif_queue *queue, uint16_t position) {
    uint32_t offset = queue->buffers_offset + (position & (queue->slot_count - 1)) * MEMIF_CLIENT_BUFFER_BYTES;
    return (struct memif_slot){.length = MEMIF_CLIENT_BUFFER_BYTES, .offset = offset};
}

/* NULL if the slot points outside the shared memory. */
static uint8_t *bytes_of(const struct memif *self, const struct memif_slot *slot) {
    if (slot->region >= self->region_count || (uint64_t)slot->offset + slot->length > self->regions[slot->region].bytes)
        return NULL;
    return self->regions[slot->region].start + slot->offset;
}

/* Moves `position` past one frame, and gives its bytes: NULL for one that is damaged or too long. */
static const uint8_t *next_frame(struct memif *self, uint16_t *position, uint16_t end, uint32_t *length) {
    struct memif_slot slot;
    bool is_whole = true;
    *length = 0;
    do {
        slot = *slot_at(incoming(self), (*position)++);
        const uint8_t *bytes = bytes_of(self, &slot);
        is_whole &= bytes && slot.length <= sizeof self->long_frame - *length;
        if (!is_whole)
            continue;
        if (likely(*length == 0 && !(slot.flags & MEMIF_SLOT_CONTINUES))) {
            *length = slot.length;
            return slot.length > 0 ? bytes : NULL;
        }
        memcpy(self->long_frame + *length, bytes, slot.length);
        *length += slot.length;
    } while (slot.flags & MEMIF_SLOT_CONTINUES && *position != end);
    return is_whole && !(slot.flags & MEMIF_SLOT_CONTINUES) && *length > 0 ? self->long_frame : NULL;
}

static void give_back_slots(struct memif *self, uint16_t from, uint16_t to) {
    struct memif_queue *queue = incoming(self);
    for (uint16_t position = from; position != to; position++) {
        if (!self->listener)
            *slot_at(queue, position) = client_buffer(queue, position);
        /* DPDK's sender does not always clear the flag when it next uses the slot. */
        else if (slot_at(queue, position)->flags)
            slot_at(queue, position)->flags = 0;
    }
    queue->next_slot = to;
    publish_position(self, queue, self->listener ? to : to + queue->slot_count);
}

static uint16_t read_ring(struct memif *self, struct rte_mbuf **packets, uint16_t max) {
    uint16_t first = incoming(self)->next_slot, done = first, end = peer_position(self, incoming(self)), count = 0;
    for (uint16_t position = first; count < max && position != end; done = position) {
        uint32_t length;
        const uint8_t *bytes = next_frame(self, &position, end, &length);
        if (!bytes)
            counter_add(&self->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
        else if ((packets[count] = frame_copy_bytes(bytes, length)))
            count++;
        else
            break;
    }
    if (done != first)
        give_back_slots(self, first, done);
    return count;
}

uint16_t memif_receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                       uint16_t max) {
    struct memif *self = (struct memif *)interface;
    if (pthread_mutex_trylock(&self->receive_lock) != 0)
        return 0;
    uint16_t count = self->connected ? read_ring(self, packets, max) : 0;
    pthread_mutex_unlock(&self->receive_lock);
    return count;
}

static uint16_t free_slots(struct memif *self) {
    struct memif_queue *queue = outgoing(self);
    uint16_t count = peer_position(self, queue) - queue->next_slot + (self->listener ? 0 : queue->slot_count);
    return RTE_MIN(count, queue->slot_count);
}

/* A slot's length says how much its buffer holds, so none is changed until the whole frame is known to fit. */
static int check_room(struct memif *self, uint32_t length) {
    struct memif_queue *queue = outgoing(self);
    uint64_t room = 0;
    for (uint16_t used = 0, slots = free_slots(self); used < slots; used++) {
        room += self->listener ? slot_at(queue, queue->next_slot + used)->length : MEMIF_CLIENT_BUFFER_BYTES;
        if (room >= length)
            return FRAME_SENT;
    }
    return EVPIPE_EGRESS_DROP_FULL;
}

static int write_frame(struct evpipe_interface *interface, const uint8_t *bytes, uint32_t length) {
    struct memif *self = (struct memif *)interface;
    struct memif_queue *queue = outgoing(self);
    int result = length > 0 ? check_room(self, length) : EVPIPE_EGRESS_DROP_FAILED;
    if (result != FRAME_SENT)
        return result;
    uint16_t position = queue->next_slot;
    for (uint32_t left = length; left > 0; position++) {
        struct memif_slot slot = self->listener ? *slot_at(queue, position) : client_buffer(queue, position);
        slot.length = RTE_MIN(slot.length, left);
        uint8_t *buffer = bytes_of(self, &slot);
        if (!buffer || slot.length == 0)
            return EVPIPE_EGRESS_DROP_FAILED;
        memcpy(buffer, bytes + length - left, slot.length);
        left -= slot.length;
        slot.flags = left > 0 ? MEMIF_SLOT_CONTINUES : 0;
        *slot_at(queue, position) = slot;
    }
    queue->next_slot = position;
    return FRAME_SENT;
}

static void write_ring(struct memif *self, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    struct memif_queue *queue = outgoing(self);
    uint16_t first = queue->next_slot;
    for (uint16_t index = 0; index < count; index++) {
        int result = send_as_wire_frames(&self->interface, packets[index], write_frame);
        if (result != FRAME_SENT)
            count_drops(dropped, result, &packets[index], 1);
    }
    if (queue->next_slot == first)
        return;
    publish_position(self, queue, queue->next_slot);
    /* A peer that is about to sleep clears the flag, and then looks at the ring once more. */
    atomic_thread_fence(memory_order_seq_cst);
    if (!(queue->ring->flags & MEMIF_RING_IS_POLLED))
        eventfd_write(queue->interrupt_fd, 1);
}

void memif_transmit(struct evpipe_interface *interface, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    struct memif *self = (struct memif *)interface;
    pthread_mutex_lock(&self->send_lock);
    if (self->connected)
        write_ring(self, packets, count, dropped);
    else
        count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets, count);
    pthread_mutex_unlock(&self->send_lock);
    rte_pktmbuf_free_bulk(packets, count);
}

static void set_connected(struct memif *self, bool connected) {
    pthread_mutex_lock(&self->receive_lock);
    pthread_mutex_lock(&self->send_lock);
    self->connected = connected;
    pthread_mutex_unlock(&self->send_lock);
    pthread_mutex_unlock(&self->receive_lock);
}

void memif_rings_start(struct memif *self) {
    struct memif_queue *queue = incoming(self);
    queue->ring->flags = MEMIF_RING_IS_POLLED;
    if (!self->listener)
        give_back_slots(self, -queue->slot_count, 0);
    set_connected(self, true);
}

void memif_rings_stop(struct memif *self) {
    if (!self->connected)
        return;
    set_connected(self, false);
    struct memif_queue *queue = incoming(self);
    uint16_t unread = peer_position(self, queue) - queue->next_slot;
    for (uint16_t index = 0; index < RTE_MIN(unread, queue->slot_count); index++)
        if (!(slot_at(queue, queue->next_slot + index)->flags & MEMIF_SLOT_CONTINUES))
            counter_add(&self->interface.lost[EVPIPE_LOSS_MISSED], 1);
}

bool memif_rings_are_read(struct memif *self) {
    return !self->connected || free_slots(self) == outgoing(self)->slot_count;
}
