#include "tx_thread.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/thread_start.h"
#include "../../core/interface/transmit.h"
#include "../../core/stage/held.h"
#include <rte_ring.h>
#include <semaphore.h>
#include <unistd.h>

#define TX_BURST 128
#define RING_SIZE (2 * HELD_MBUFS)
/* While copies keep coming, the thread polls at this interval. A wake-up for each burst would cost workers more. */
#define POLL_INTERVAL_US 50

struct tx_thread {
    struct evpipe_stage *stage;
    struct evpipe_interface *interface;
    counter *counters;
    struct rte_ring *copies;
    pthread_t id;
    sem_t wake;
    atomic_bool asleep __rte_cache_aligned, stopping;
    atomic_uint queued;
};

static void *run(void *argument) {
    struct tx_thread *thread = argument;
    pthread_setname_np(pthread_self(), "mirror");
    for (bool has_sent = false; !thread->stopping;) {
        struct rte_mbuf *copies[TX_BURST];
        uint16_t count = (uint16_t)rte_ring_dequeue_burst(thread->copies, (void **)copies, TX_BURST, NULL);
        if (count) {
            held_release_for_thread(thread->stage, copies, count);
            interface_transmit(thread->interface, 0, copies, count, packets_bytes(copies, count), thread->counters);
            thread->queued -= count;
            has_sent = true;
        } else if (has_sent) {
            has_sent = false;
            usleep(POLL_INTERVAL_US);
        } else if (atomic_exchange(&thread->asleep, true)) {
            /* The ring was empty after workers could see the flag, so the next worker to enqueue will post. */
            sem_wait(&thread->wake);
        }
    }
    return NULL;
}

struct tx_thread *tx_thread_start(struct evpipe_stage *stage, struct evpipe_interface *interface, counter *counters) {
    struct tx_thread *thread = allocate_cache_aligned(sizeof *thread + (size_t)rte_ring_get_memsize(RING_SIZE));
    if (!thread)
        return fail_null("there is no memory for a mirror's queue");
    thread->stage = stage;
    thread->interface = interface;
    thread->counters = counters;
    thread->copies = (struct rte_ring *)(thread + 1);
    rte_ring_init(thread->copies, "copies", RING_SIZE, RING_F_MP_RTS_ENQ | RING_F_SC_DEQ);
    sem_init(&thread->wake, 0, 0);
    interface->has_mirror_threads = true;
    if (thread_start(&thread->id, run, thread) == 0)
        return thread;
    free(thread);
    return NULL;
}

void tx_thread_enqueue(struct tx_thread *thread, struct rte_mbuf **copies, unsigned count) {
    thread->queued += count;
    rte_ring_enqueue_bulk(thread->copies, (void **)copies, count, NULL);
    if (atomic_exchange(&thread->asleep, false))
        sem_post(&thread->wake);
}

unsigned tx_thread_queued(const struct tx_thread *thread) {
    return thread->queued;
}

void tx_thread_stop(struct tx_thread *thread) {
    thread->stopping = true;
    sem_post(&thread->wake);
    pthread_join(thread->id, NULL);
    free(thread);
}
