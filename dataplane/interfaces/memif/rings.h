/*
 * Access to a shared ring. The peer can overwrite a ring at any time, so each descriptor is copied once, and only the
 * copy is validated and used.
 */
#pragma once

#include "memif.h"
#include <string.h>

static inline bool is_server(const struct memif_queue *queue) {
    return queue->memif->listener != NULL;
}

static inline void read_peer_position(struct memif_queue *queue) {
    queue->peer_position =
        atomic_load_explicit(is_server(queue) ? &queue->ring->head : &queue->ring->tail, memory_order_acquire);
}

static inline void publish_position(struct memif_queue *queue, uint16_t position) {
    atomic_store_explicit(is_server(queue) ? &queue->ring->tail : &queue->ring->head, position, memory_order_release);
}

/* These two count slots as of the last read_peer_position(). A peer cannot make them exceed the ring's size. */

static inline uint16_t unread_slots(const struct memif_queue *rx) {
    return RTE_MIN((uint16_t)(rx->peer_position - rx->next_slot), rx->slot_count);
}

static inline uint16_t free_slots(const struct memif_queue *tx) {
    uint16_t count = tx->peer_position - tx->next_slot + (is_server(tx) ? 0 : tx->slot_count);
    return RTE_MIN(count, tx->slot_count);
}

static inline struct memif_desc *desc_at(const struct memif_queue *queue, uint16_t position) {
    return &queue->ring->slots[position & (queue->slot_count - 1)];
}

/* The reads are volatile, so that the compiler cannot repeat one after its value has been validated. */
static inline struct memif_desc read_desc(const volatile struct memif_desc *desc) {
    return (struct memif_desc){
        .flags = desc->flags, .region = desc->region, .length = desc->length, .offset = desc->offset};
}

/* Returns NULL if the descriptor points outside the shared memory. */
static inline uint8_t *buffer_of(const struct memif *self, const struct memif_desc *desc) {
    if (desc->region >= self->region_count || (uint64_t)desc->offset + desc->length > self->regions[desc->region].bytes)
        return NULL;
    return self->regions[desc->region].start + desc->offset;
}

/* Gives the Rx slots from `next_slot` up to `end` back to the peer. */
void memif_release_slots(struct memif_queue *, uint16_t end);

/* For a short frame, two overlapping copies of a fixed size cost less than a call of memcpy(). */
static __rte_always_inline void copy_frame(uint8_t *to, const uint8_t *from, uint32_t length) {
    if (length >= 32 && length <= 64) {
        memcpy(to, from, 32);
        memcpy(to + length - 32, from + length - 32, 32);
    } else if (length > 64 && length <= 128) {
        memcpy(to, from, 64);
        memcpy(to + length - 64, from + length - 64, 64);
    } else {
        /* If GCC knows a bound on the length, it replaces the call with `rep movs`, which is several times slower. */
        __asm__("" : "+r"(length));
        memcpy(to, from, length);
    }
}
