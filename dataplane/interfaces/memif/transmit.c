/* Copies mbufs into a Tx ring. */
#include "../../core/interface/wire_frames.h"
#include "rings.h"
#include <sys/eventfd.h>

/*
 * Returns the offset of a client's next Tx buffer. Frames are packed one after another, so a burst of short frames
 * fills adjacent cache lines instead of one line in each of many pages. No unread frame is overwritten, because there
 * is room for a full buffer in every slot, and for the gap that wrapping around leaves.
 */
static inline uint32_t take_buffer(struct memif_queue *queue, uint32_t length) {
    uint32_t offset = length <= queue->buffers_end - queue->next_buffer ? queue->next_buffer : queue->buffers_start;
    queue->next_buffer = offset + RTE_CACHE_LINE_ROUNDUP(length);
    return offset;
}

/* A server's buffers come from the client, which gives each one's size as the descriptor's length. */
static inline uint32_t buffer_size(const struct memif_queue *queue, uint16_t position) {
    return is_server(queue) ? read_desc(desc_at(queue, position)).length : MEMIF_CLIENT_BUFFER_BYTES;
}

/*
 * Checks that the whole frame fits before any descriptor is written, because writing a descriptor's length overwrites
 * the record of its buffer's size.
 */
static bool has_room(const struct memif_queue *queue, uint32_t length) {
    uint64_t room = 0;
    for (uint16_t used = 0, slots = free_slots(queue); used < slots && room < length; used++)
        room += buffer_size(queue, queue->next_slot + used);
    return room >= length;
}

/* Sends a frame of any length, over as many descriptors as it needs. */
static int write_any_frame(void *context, const uint8_t *bytes, uint32_t length) {
    struct memif_queue *queue = context;
    if (length == 0)
        return EVPIPE_EGRESS_DROP_FAILED;
    if (!has_room(queue, length)) {
        read_peer_position(queue);
        if (!has_room(queue, length))
            return EVPIPE_EGRESS_DROP_FULL;
    }
    uint16_t position = queue->next_slot, end = position + free_slots(queue);
    for (uint32_t left = length; left > 0; position++) {
        struct memif_desc desc = {.length = MEMIF_CLIENT_BUFFER_BYTES};
        if (is_server(queue))
            desc = read_desc(desc_at(queue, position));
        desc.length = RTE_MIN(desc.length, left);
        if (!is_server(queue))
            desc.offset = take_buffer(queue, desc.length);
        uint8_t *buffer = buffer_of(queue->memif, &desc);
        /* The slots run out only if the client has shrunk its buffers since has_room(). */
        if (!buffer || desc.length == 0 || position == end)
            return EVPIPE_EGRESS_DROP_FAILED;
        memcpy(buffer, bytes + length - left, desc.length);
        left -= desc.length;
        desc.flags = left > 0 ? MEMIF_DESC_FLAG_NEXT : 0;
        *desc_at(queue, position) = desc;
    }
    queue->next_slot = position;
    return FRAME_SENT;
}

/* Sends packets as long as each is one mbuf that fits one valid buffer, and returns how many. */
static __rte_always_inline uint16_t write_simple_frames(struct memif_queue *shared, struct rte_mbuf **packets,
                                                        uint16_t max, bool as_server) {
    /* Copying a frame might change any memory, as far as the compiler knows. Locals can stay in registers. */
    struct memif_queue queue = *shared;
    uint8_t *own_region = queue.memif->regions[0].start;
    uint32_t count = 0;
    for (; count < max; count++) {
        const struct rte_mbuf *packet = packets[count];
        struct memif_desc *slot = desc_at(&queue, queue.next_slot + count);
        struct memif_desc desc = as_server ? read_desc(slot) : (struct memif_desc){.length = MEMIF_CLIENT_BUFFER_BYTES};
        uint32_t length = packet->data_len;
        if (unlikely(packet->nb_segs > 1 || packet->ol_flags & PACKET_GSO_BIT || length == 0 || length > desc.length))
            break;
        desc.flags = 0;
        desc.length = length;
        if (!as_server)
            desc.offset = take_buffer(&queue, length);
        uint8_t *buffer = as_server ? buffer_of(queue.memif, &desc) : own_region + desc.offset;
        if (unlikely(as_server && !buffer))
            break;
        copy_frame(buffer, rte_pktmbuf_mtod(packet, const uint8_t *), length);
        *slot = desc;
    }
    shared->next_slot += count;
    shared->next_buffer = queue.next_buffer;
    return count;
}

static void write_ring(struct memif_queue *queue, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    uint16_t first = queue->next_slot;
    if (free_slots(queue) < count)
        read_peer_position(queue);
    for (uint16_t done = 0; done < count; done++) {
        uint16_t max = RTE_MIN(count - done, free_slots(queue));
        if (max == 0) {
            count_drops(dropped, EVPIPE_EGRESS_DROP_FULL, packets + done, count - done);
            break;
        }
        done += is_server(queue) ? write_simple_frames(queue, packets + done, max, true)
                                 : write_simple_frames(queue, packets + done, max, false);
        if (done == count)
            break;
        int result = send_as_wire_frames(queue, packets[done], write_any_frame);
        if (result != FRAME_SENT)
            count_drops(dropped, result, &packets[done], 1);
    }
    if (queue->next_slot == first)
        return;
    publish_position(queue, queue->next_slot);
    /* A peer that is about to sleep clears MEMIF_RING_FLAG_MASK_INT, and then checks the ring once more. */
    atomic_thread_fence(memory_order_seq_cst);
    if (!(queue->ring->flags & MEMIF_RING_FLAG_MASK_INT))
        eventfd_write(queue->interrupt_fd, 1);
}

/* Locks the ring of a Tx queue, which stays the same while the peer is connected. Returns NULL if there is no peer. */
static struct memif_queue *lock_ring(struct memif_rings *rings, uint16_t index) {
    for (uint16_t running; (running = rings->running) > 0;) {
        struct memif_queue *queue = &rings->queues[index < running ? index : index % running];
        pthread_mutex_lock(&queue->lock);
        if (likely(rings->running == running))
            return queue;
        pthread_mutex_unlock(&queue->lock);
    }
    return NULL;
}

void memif_transmit(struct evpipe_interface *interface, uint16_t index, struct rte_mbuf **packets, uint16_t count,
                    uint32_t *dropped) {
    struct memif_queue *queue = lock_ring(&((struct memif *)interface)->tx, index);
    if (queue) {
        write_ring(queue, packets, count, dropped);
        pthread_mutex_unlock(&queue->lock);
    } else {
        count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets, count);
    }
    rte_pktmbuf_free_bulk(packets, count);
}
