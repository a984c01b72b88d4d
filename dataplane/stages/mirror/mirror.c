/* Workers only make the copies. A Tx thread of the stage sends them, so a blocked interface delays nothing else. */
#include "../../core/base/cache_lines.h"
#include "../../core/base/clock.h"
#include "../../core/base/thread_start.h"
#include "../../core/interface/transmit.h"
#include "../../core/stage/stage.h"
#include "abi.h"
#include <rte_ring.h>
#include <sched.h>
#include <semaphore.h>
#include <unistd.h>

#define TX_BURST 128
/* While copies keep coming, the Tx thread polls at this interval. A wake-up for each burst would cost workers more. */
#define POLL_INTERVAL_US 50

_Static_assert(MIRROR_COUNTER_SENT_BYTES == MIRROR_COUNTER_SENT + EVPIPE_EGRESS_COUNTER_BYTES &&
                   MIRROR_COUNTER_FULL == MIRROR_COUNTER_SENT + EVPIPE_EGRESS_COUNTER_DROPS + EVPIPE_EGRESS_DROP_FULL,
               "interface_transmit() needs the counters in an egress's order");

struct mirror {
    struct mirror_settings settings;
    bool waits_for_room;
    struct evpipe_interface *interface;
    counter *counters;
    struct rte_ring *copies;
    pthread_t tx_thread;
    sem_t wake;
    atomic_bool asleep __rte_cache_aligned, stopping;
    atomic_uint mbufs_held;
};

static atomic_uint mirror_count, total_mbufs_held;

static void release_mbufs(struct mirror *mirror, unsigned mbufs) {
    total_mbufs_held -= mbufs;
    mirror->mbufs_held -= mbufs;
}

/* Mirrors share the mbufs equally, so a blocked one cannot starve the rest. An empty mirror may exceed its share. */
static bool reserve_mbufs(struct mirror *mirror, unsigned mbufs) {
    unsigned own = mirror->mbufs_held += mbufs, all = total_mbufs_held += mbufs;
    if (all <= MIRROR_MBUFS && (own == mbufs || own <= MIRROR_MBUFS / mirror_count))
        return true;
    release_mbufs(mirror, mbufs);
    return false;
}

static unsigned mbufs_for(uint32_t bytes) {
    return bytes / RTE_MBUF_DEFAULT_DATAROOM + 1;
}

static void *run_tx_thread(void *argument) {
    struct mirror *mirror = argument;
    pthread_setname_np(pthread_self(), "mirror");
    for (bool has_sent = false; !mirror->stopping;) {
        struct rte_mbuf *copies[TX_BURST];
        unsigned count = rte_ring_dequeue_burst(mirror->copies, (void **)copies, TX_BURST, NULL), mbufs = 0;
        for (unsigned i = 0; i < count; i++)
            mbufs += mbufs_for(copies[i]->pkt_len);
        if (count) {
            interface_transmit(mirror->interface, 0, copies, (uint16_t)count, packets_bytes(copies, (uint16_t)count),
                               mirror->counters + MIRROR_COUNTER_SENT);
            release_mbufs(mirror, mbufs);
            has_sent = true;
        } else if (has_sent) {
            has_sent = false;
            usleep(POLL_INTERVAL_US);
        } else if (atomic_exchange(&mirror->asleep, true)) {
            /* The ring was empty after workers could see the flag, so the next worker to enqueue will post. */
            sem_wait(&mirror->wake);
        }
    }
    return NULL;
}

static void *start(const struct evpipe_setup *setup) {
    size_t ring_bytes = (size_t)rte_ring_get_memsize(2 * MIRROR_MBUFS);
    struct mirror *mirror = stage_allocate_state(setup, sizeof *mirror + ring_bytes, sizeof mirror->settings);
    if (!mirror)
        return NULL;
    mirror->interface = stage_config_of(setup)->copies_to;
    mirror->interface->has_mirror_threads = true;
    mirror->counters = stage_config_of(setup)->counters;
    mirror->copies = (struct rte_ring *)(mirror + 1);
    rte_ring_init(mirror->copies, "copies", 2 * MIRROR_MBUFS, RING_F_MP_RTS_ENQ | RING_F_SC_DEQ);
    sem_init(&mirror->wake, 0, 0);
    if (thread_start(&mirror->tx_thread, run_tx_thread, mirror) < 0) {
        free(mirror);
        return NULL;
    }
    mirror_count++;
    return mirror;
}

static void stop(void *state) {
    struct mirror *mirror = state;
    mirror->stopping = true;
    sem_post(&mirror->wake);
    pthread_join(mirror->tx_thread, NULL);
    mirror_count--;
    free(mirror);
}

/* A worker's state is the number of packets to skip before its next copy. */
static void *start_worker(void *state __rte_unused, uint32_t worker __rte_unused) {
    return allocate_cache_aligned(sizeof(uint32_t));
}

static void stop_worker(void *state __rte_unused, void *to_skip) {
    free(to_skip);
}

static struct rte_mbuf *copy_of(const struct rte_mbuf *packet, uint32_t bytes) {
    /* DPDK refuses to copy a frame of no bytes, which a capture may hold. */
    struct rte_mbuf *copy = bytes ? rte_pktmbuf_copy(packet, packet_pool, 0, bytes) : rte_pktmbuf_alloc(packet_pool);
    if (!copy)
        return NULL;
    copy->ol_flags = packet->ol_flags & (PACKET_CAPTURED_BIT | PACKET_GSO_BIT);
    if (copy->ol_flags)
        *packet_metadata(copy) = *packet_metadata(packet);
    if (bytes < packet->pkt_len) {
        /* A capture records the original length. The kernel must not segment or checksum a truncated frame. */
        if (!(packet->ol_flags & PACKET_CAPTURED_BIT))
            packet_metadata(copy)->captured_at_ns = clock_ns(CLOCK_REALTIME);
        packet_metadata(copy)->uncaptured_bytes = packet_wire_length(packet) - bytes;
        copy->ol_flags = PACKET_CAPTURED_BIT;
    }
    return copy;
}

static void enqueue_copies(struct mirror *mirror, struct rte_mbuf **copies, unsigned count) {
    rte_ring_enqueue_bulk(mirror->copies, (void **)copies, count, NULL);
    if (atomic_exchange(&mirror->asleep, false))
        sem_post(&mirror->wake);
}

/* Copies as many of the packets as there is room for, and returns how many it has dealt with. */
static unsigned copy_some(struct mirror *mirror, struct rte_mbuf **packets, unsigned count,
                          const struct evpipe_burst *burst) {
    unsigned mbufs = 0, made = 0;
    for (unsigned i = 0; i < count; i++)
        mbufs += mbufs_for(RTE_MIN(packets[i]->pkt_len, mirror->settings.snap_length));
    if (!reserve_mbufs(mirror, mbufs))
        return count > 1 && !mirror->mbufs_held ? copy_some(mirror, packets, 1, burst) : 0;

    struct rte_mbuf *copies[STAGE_BURST];
    for (unsigned i = 0; i < count; i++) {
        uint32_t bytes = RTE_MIN(packets[i]->pkt_len, mirror->settings.snap_length);
        if ((copies[made] = copy_of(packets[i], bytes)))
            made++;
        else
            release_mbufs(mirror, mbufs_for(bytes));
    }
    evpipe_count(burst, MIRROR_COUNTER_FULL, count - made);
    enqueue_copies(mirror, copies, made);
    return count;
}

static void process(void *state, const struct evpipe_burst *burst) {
    struct mirror *mirror = state;
    struct rte_mbuf *chosen[STAGE_BURST];
    uint32_t *to_skip = burst->worker_state, count = 0, at = *to_skip;
    for (; at < burst->count; at += mirror->settings.one_in)
        chosen[count++] = burst->packets[at];
    *to_skip = at - burst->count;
    evpipe_count(burst, MIRROR_COUNTER_COPIED, count);

    for (unsigned done = 0, more; done < count; done += more) {
        if ((more = copy_some(mirror, chosen + done, count - done, burst)))
            continue;
        if (!mirror->waits_for_room) {
            evpipe_count(burst, MIRROR_COUNTER_FULL, count - done);
            break;
        }
        sched_yield();
    }
}

static int control(void *state, uint32_t request, void *data __rte_unused, size_t bytes __rte_unused) {
    struct mirror *mirror = state;
    if (request == MIRROR_REQUEST_WAIT_FOR_ROOM)
        mirror->waits_for_room = true;
    return (int)mirror->mbufs_held;
}

STAGE_KIND(mirror) = {
    .contract =
        {.start = start, .start_worker = start_worker, .process = process, .stop_worker = stop_worker, .stop = stop},
    .control = control,
};
