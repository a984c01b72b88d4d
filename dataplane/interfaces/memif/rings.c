/*
 * Copies frames between mbufs and the shared rings. The peer can overwrite a ring at any time, so each descriptor is
 * copied once, and only the copy is validated and used.
 */
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/wire_frames.h"
#include "memif.h"
#include <sys/eventfd.h>

static struct memif_queue *rx_queue(struct memif *self) {
    return &self->queues[self->listener ? MEMIF_C2S : MEMIF_S2C];
}

static struct memif_queue *tx_queue(struct memif *self) {
    return &self->queues[self->listener ? MEMIF_S2C : MEMIF_C2S];
}

static uint16_t peer_position(const struct memif *self, struct memif_queue *queue) {
    return atomic_load_explicit(self->listener ? &queue->ring->head : &queue->ring->tail, memory_order_acquire);
}

static void publish_position(const struct memif *self, struct memif_queue *queue, uint16_t position) {
    atomic_store_explicit(self->listener ? &queue->ring->tail : &queue->ring->head, position, memory_order_release);
}

static volatile struct memif_desc *desc_at(const struct memif_queue *queue, uint16_t position) {
    return &queue->ring->slots[position & (queue->slot_count - 1)];
}

static struct memif_desc client_desc(const struct memif_queue *queue, uint16_t position) {
    uint32_t offset = queue->buffers_offset + (position & (queue->slot_count - 1)) * MEMIF_CLIENT_BUFFER_BYTES;
    return (struct memif_desc){.length = MEMIF_CLIENT_BUFFER_BYTES, .offset = offset};
}

/* Returns NULL if the descriptor points outside the shared memory. */
static uint8_t *buffer_of(const struct memif *self, const struct memif_desc *desc) {
    if (desc->region >= self->region_count || (uint64_t)desc->offset + desc->length > self->regions[desc->region].bytes)
        return NULL;
    return self->regions[desc->region].start + desc->offset;
}

/* Advances `position` past one frame, and returns its bytes. Returns NULL if the frame is invalid or too long. */
static const uint8_t *next_frame(struct memif *self, uint16_t *position, uint16_t end, uint32_t *length) {
    struct memif_desc desc;
    bool is_valid = true;
    *length = 0;
    do {
        desc = *desc_at(rx_queue(self), (*position)++);
        const uint8_t *bytes = buffer_of(self, &desc);
        is_valid &= bytes && desc.length <= sizeof self->long_frame - *length;
        if (!is_valid)
            continue;
        if (likely(*length == 0 && !(desc.flags & MEMIF_DESC_FLAG_NEXT))) {
            *length = desc.length;
            return desc.length > 0 ? bytes : NULL;
        }
        memcpy(self->long_frame + *length, bytes, desc.length);
        *length += desc.length;
    } while (desc.flags & MEMIF_DESC_FLAG_NEXT && *position != end);
    return is_valid && !(desc.flags & MEMIF_DESC_FLAG_NEXT) && *length > 0 ? self->long_frame : NULL;
}

static void release_slots(struct memif *self, uint16_t from, uint16_t to) {
    struct memif_queue *queue = rx_queue(self);
    for (uint16_t position = from; position != to; position++) {
        if (!self->listener)
            *desc_at(queue, position) = client_desc(queue, position);
        /* DPDK's sender does not always clear MEMIF_DESC_FLAG_NEXT when it reuses a descriptor. */
        else if (desc_at(queue, position)->flags)
            desc_at(queue, position)->flags = 0;
    }
    queue->next_slot = to;
    publish_position(self, queue, self->listener ? to : to + queue->slot_count);
}

static uint16_t read_ring(struct memif *self, struct rte_mbuf **packets, uint16_t max) {
    uint16_t first = rx_queue(self)->next_slot, done = first, end = peer_position(self, rx_queue(self)), count = 0;
    for (uint16_t position = first; count < max && position != end; done = position) {
        uint32_t length;
        const uint8_t *bytes = next_frame(self, &position, end, &length);
        if (!bytes)
            counter_add(&self->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
        else if ((packets[count] = bytes_to_mbuf(bytes, length)))
            count++;
        else
            break;
    }
    if (done != first)
        release_slots(self, first, done);
    return count;
}

uint16_t memif_receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                       uint16_t max) {
    struct memif *self = (struct memif *)interface;
    if (pthread_mutex_trylock(&self->rx_lock) != 0)
        return 0;
    uint16_t count = self->connected ? read_ring(self, packets, max) : 0;
    pthread_mutex_unlock(&self->rx_lock);
    return count;
}

static uint16_t free_slots(struct memif *self) {
    struct memif_queue *queue = tx_queue(self);
    uint16_t count = peer_position(self, queue) - queue->next_slot + (self->listener ? 0 : queue->slot_count);
    return RTE_MIN(count, queue->slot_count);
}

/*
 * Checks that the whole frame fits before any descriptor is written, because writing a descriptor's length overwrites
 * the record of its buffer's size.
 */
static int check_room(struct memif *self, uint32_t length) {
    struct memif_queue *queue = tx_queue(self);
    uint64_t room = 0;
    for (uint16_t used = 0, slots = free_slots(self); used < slots; used++) {
        room += self->listener ? desc_at(queue, queue->next_slot + used)->length : MEMIF_CLIENT_BUFFER_BYTES;
        if (room >= length)
            return FRAME_SENT;
    }
    return EVPIPE_EGRESS_DROP_FULL;
}

static int write_frame(void *interface, const uint8_t *bytes, uint32_t length) {
    struct memif *self = (struct memif *)interface;
    struct memif_queue *queue = tx_queue(self);
    int result = length > 0 ? check_room(self, length) : EVPIPE_EGRESS_DROP_FAILED;
    if (result != FRAME_SENT)
        return result;
    uint16_t position = queue->next_slot;
    for (uint32_t left = length; left > 0; position++) {
        struct memif_desc desc = self->listener ? *desc_at(queue, position) : client_desc(queue, position);
        desc.length = RTE_MIN(desc.length, left);
        uint8_t *buffer = buffer_of(self, &desc);
        if (!buffer || desc.length == 0)
            return EVPIPE_EGRESS_DROP_FAILED;
        memcpy(buffer, bytes + length - left, desc.length);
        left -= desc.length;
        desc.flags = left > 0 ? MEMIF_DESC_FLAG_NEXT : 0;
        *desc_at(queue, position) = desc;
    }
    queue->next_slot = position;
    return FRAME_SENT;
}

static void write_ring(struct memif *self, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    struct memif_queue *queue = tx_queue(self);
    uint16_t first = queue->next_slot;
    for (uint16_t index = 0; index < count; index++) {
        int result = send_as_wire_frames(&self->interface, packets[index], write_frame);
        if (result != FRAME_SENT)
            count_drops(dropped, result, &packets[index], 1);
    }
    if (queue->next_slot == first)
        return;
    publish_position(self, queue, queue->next_slot);
    /* A peer that is about to sleep clears MEMIF_RING_FLAG_MASK_INT, and then checks the ring once more. */
    atomic_thread_fence(memory_order_seq_cst);
    if (!(queue->ring->flags & MEMIF_RING_FLAG_MASK_INT))
        eventfd_write(queue->interrupt_fd, 1);
}

void memif_transmit(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                    uint16_t count, uint32_t *dropped) {
    struct memif *self = (struct memif *)interface;
    pthread_mutex_lock(&self->tx_lock);
    if (self->connected)
        write_ring(self, packets, count, dropped);
    else
        count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets, count);
    pthread_mutex_unlock(&self->tx_lock);
    rte_pktmbuf_free_bulk(packets, count);
}

static void set_connected(struct memif *self, bool connected) {
    pthread_mutex_lock(&self->rx_lock);
    pthread_mutex_lock(&self->tx_lock);
    self->connected = connected;
    pthread_mutex_unlock(&self->tx_lock);
    pthread_mutex_unlock(&self->rx_lock);
}

void memif_rings_start(struct memif *self) {
    struct memif_queue *queue = rx_queue(self);
    queue->ring->flags = MEMIF_RING_FLAG_MASK_INT;
    if (!self->listener)
        release_slots(self, -queue->slot_count, 0);
    set_connected(self, true);
}

void memif_rings_stop(struct memif *self) {
    if (!self->connected)
        return;
    set_connected(self, false);
    struct memif_queue *queue = rx_queue(self);
    uint16_t unread = peer_position(self, queue) - queue->next_slot;
    for (uint16_t index = 0; index < RTE_MIN(unread, queue->slot_count); index++)
        if (!(desc_at(queue, queue->next_slot + index)->flags & MEMIF_DESC_FLAG_NEXT))
            counter_add(&self->interface.lost[EVPIPE_LOSS_MISSED], 1);
}

bool memif_tx_ring_is_empty(struct memif *self) {
    return !self->connected || free_slots(self) == tx_queue(self)->slot_count;
}
