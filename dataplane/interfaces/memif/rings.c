#include "rings.h"
#include <unistd.h>

static void init_rings(struct memif *self, struct memif_rings *rings) {
    for (uint16_t index = 0; index < self->interface.receive_queues; index++)
        /* An adaptive mutex spins before it sleeps, and a ring is usually free again sooner than a thread could wake.
         */
        rings->queues[index] =
            (struct memif_queue){.lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP, .memif = self, .interrupt_fd = -1};
}

void memif_rings_init(struct memif *self) {
    init_rings(self, &self->rx);
    init_rings(self, &self->tx);
}

void memif_rings_start(struct memif *self) {
    for (uint16_t index = 0; index < self->rx.added; index++) {
        struct memif_queue *queue = &self->rx.queues[index];
        queue->ring->flags = MEMIF_RING_FLAG_MASK_INT;
        if (!is_server(queue)) {
            queue->next_slot = -queue->slot_count;
            memif_release_slots(queue, 0);
        }
    }
    self->tx.running = self->tx.added;
    self->rx.running = self->rx.added;
}

/* A worker checks `running` while it holds a ring's lock, so after this no worker touches the rings. */
static void stop_rings(struct memif_rings *rings) {
    for (uint16_t index = 0, count = atomic_exchange(&rings->running, 0); index < count; index++) {
        pthread_mutex_lock(&rings->queues[index].lock);
        pthread_mutex_unlock(&rings->queues[index].lock);
    }
}

static void count_unread_frames(struct memif_queue *queue) {
    read_peer_position(queue);
    uint16_t frames = 0;
    for (uint16_t index = 0; index < unread_slots(queue); index++)
        frames += !(read_desc(desc_at(queue, queue->next_slot + index)).flags & MEMIF_DESC_FLAG_NEXT);
    count_losses(&queue->memif->interface, EVPIPE_LOSS_MISSED, frames);
}

static void forget_rings(struct memif_rings *rings) {
    for (; rings->added > 0; rings->added--) {
        struct memif_queue *queue = &rings->queues[rings->added - 1];
        if (queue->interrupt_fd >= 0)
            close(queue->interrupt_fd);
        queue->interrupt_fd = -1;
        queue->next_slot = queue->peer_position = 0;
    }
}

void memif_rings_stop(struct memif *self) {
    uint16_t rx_rings = self->rx.running;
    stop_rings(&self->rx);
    stop_rings(&self->tx);
    for (uint16_t index = 0; index < rx_rings; index++)
        count_unread_frames(&self->rx.queues[index]);
    forget_rings(&self->rx);
    forget_rings(&self->tx);
}

bool memif_tx_rings_are_empty(struct memif *self) {
    for (uint16_t index = 0; index < self->tx.running; index++) {
        struct memif_queue *queue = &self->tx.queues[index];
        read_peer_position(queue);
        if (free_slots(queue) < queue->slot_count)
            return false;
    }
    return true;
}
