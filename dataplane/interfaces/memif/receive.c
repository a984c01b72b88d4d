/* Copies frames from an Rx ring into mbufs. */
#include "../../core/interface/frame_copy.h"
#include "rings.h"

/* The most frames whose mbufs are allocated together. */
#define BATCH 64

void memif_release_slots(struct memif_queue *queue, uint16_t end) {
    struct memif_desc *slots = queue->ring->slots;
    uint16_t mask = queue->slot_count - 1;
    if (is_server(queue)) {
        /* DPDK's sender does not always clear MEMIF_DESC_FLAG_NEXT when it reuses a descriptor. */
        for (uint16_t position = queue->next_slot; position != end; position++)
            if (slots[position & mask].flags)
                slots[position & mask].flags = 0;
    } else {
        uint32_t start = queue->buffers_start;
        for (uint16_t position = queue->next_slot; position != end; position++)
            slots[position & mask] = (struct memif_desc){
                .length = MEMIF_CLIENT_BUFFER_BYTES, .offset = start + (position & mask) * MEMIF_CLIENT_BUFFER_STRIDE};
    }
    queue->next_slot = end;
    publish_position(queue, is_server(queue) ? end : end + queue->slot_count);
}

/*
 * Receives from `position` on, as long as each frame has one valid descriptor and fits one mbuf. All descriptors are
 * read before any frame is copied, so that the frames' cache misses overlap.
 */
static uint16_t read_simple_frames(struct memif_queue *queue, uint16_t position, struct rte_mbuf **packets,
                                   uint16_t max) {
    const uint8_t *frames[BATCH];
    uint16_t lengths[BATCH];
    uint32_t count = 0;
    for (; count < max; count++) {
        struct memif_desc desc = read_desc(desc_at(queue, position + count));
        const uint8_t *frame = buffer_of(queue->memif, &desc);
        if (unlikely(!frame || desc.flags & MEMIF_DESC_FLAG_NEXT || desc.length == 0 ||
                     desc.length > RTE_MBUF_DEFAULT_DATAROOM))
            break;
        rte_prefetch0(frame);
        frames[count] = frame;
        lengths[count] = desc.length;
    }
    if (count == 0 || rte_pktmbuf_alloc_bulk(packet_pool, packets, count) < 0)
        return 0;
    for (uint32_t index = 0; index < count; index++) {
        struct rte_mbuf *packet = packets[index];
        packet->pkt_len = packet->data_len = lengths[index];
        copy_frame(rte_pktmbuf_mtod(packet, uint8_t *), frames[index], lengths[index]);
    }
    return count;
}

/* Advances `position` past one frame, and copies it to `frame`. Returns its length, or 0 if it is invalid. */
static uint32_t assemble_frame(struct memif_queue *queue, uint16_t *position, uint16_t end, uint8_t *frame) {
    struct memif_desc desc;
    uint32_t length = 0;
    bool is_valid = true;
    do {
        desc = read_desc(desc_at(queue, (*position)++));
        const uint8_t *bytes = buffer_of(queue->memif, &desc);
        is_valid &= bytes && desc.length <= UINT16_MAX - length;
        if (is_valid) {
            memcpy(frame + length, bytes, desc.length);
            length += desc.length;
        }
    } while (desc.flags & MEMIF_DESC_FLAG_NEXT && *position != end);
    return is_valid && !(desc.flags & MEMIF_DESC_FLAG_NEXT) ? length : 0;
}

/*
 * Receives one frame of any kind, and advances `position` past it. Returns NULL if the frame is invalid. It also
 * returns NULL if the pool is empty, and then leaves `position` at the frame.
 */
static __rte_noinline struct rte_mbuf *read_any_frame(struct memif_queue *queue, uint16_t *position, uint16_t end) {
    uint8_t frame[UINT16_MAX];
    uint16_t after = *position;
    uint32_t length = assemble_frame(queue, &after, end, frame);
    struct rte_mbuf *packet = NULL;
    if (length == 0) {
        count_losses(&queue->memif->interface, EVPIPE_LOSS_BAD_FRAME, 1);
    } else if (!(packet = bytes_to_mbuf(frame, length))) {
        count_allocation_failure(&queue->memif->interface);
        return NULL;
    }
    *position = after;
    return packet;
}

static uint16_t read_ring(struct memif_queue *queue, struct rte_mbuf **packets, uint16_t max) {
    if (unread_slots(queue) < max)
        read_peer_position(queue);
    uint16_t position = queue->next_slot, end = position + unread_slots(queue), count = 0;
    for (uint16_t buffers = 0; buffers < max && position != end;) {
        uint16_t before = position, wanted = RTE_MIN(max - buffers, (uint16_t)(end - position));
        uint16_t simple = read_simple_frames(queue, position, packets + count, RTE_MIN(wanted, BATCH));
        position += simple;
        count += simple;
        buffers += simple;
        if (unlikely(simple == 0) && (packets[count] = read_any_frame(queue, &position, end)))
            buffers += packets[count++]->nb_segs;
        if (position == before)
            break;
    }
    if (position != queue->next_slot)
        memif_release_slots(queue, position);
    return count;
}

uint16_t memif_receive(struct evpipe_interface *interface, uint16_t index, struct rte_mbuf **packets, uint16_t max) {
    struct memif_rings *rings = &((struct memif *)interface)->rx;
    struct memif_queue *queue = &rings->queues[index];
    if (index >= rings->running || pthread_mutex_trylock(&queue->lock) != 0)
        return 0;
    uint16_t count = index < rings->running ? read_ring(queue, packets, max) : 0;
    pthread_mutex_unlock(&queue->lock);
    return count;
}
