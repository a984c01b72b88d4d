/* Workers only make the copies. A courier thread sends them, so an interface that blocks holds up nothing else. */
#include "../../core/base/cache_lines.h"
#include "../../core/base/clock.h"
#include "../../core/base/thread_start.h"
#include "../../core/interface/transmit.h"
#include "../../core/stage/stage.h"
#include <rte_ring.h>
#include <sched.h>
#include <semaphore.h>
#include <unistd.h>

#define COURIER_BURST 128
/* While copies keep coming the courier naps between looks, since waking it for each burst would cost the workers more.
 */
#define NAP_US 50

enum request {
    COPIES_WAITING,
    WAIT_FOR_ROOM
};

enum mirror_counter {
    COPIED,
    FIRST_EGRESS_COUNTER,
    FULL = FIRST_EGRESS_COUNTER + EVPIPE_EGRESS_COUNTER_DROPS + EVPIPE_EGRESS_DROP_FULL
};

struct mirror {
    struct {
        uint32_t one_in, snap_length;
    } settings;
    bool waits_for_room;
    struct evpipe_interface *interface;
    counter *counters;
    struct rte_ring *copies;
    pthread_t courier;
    sem_t wake;
    atomic_bool asleep __rte_cache_aligned, ending;
    atomic_uint buffers_held;
};

static atomic_uint mirror_count, buffers_of_all;

static void release_buffers(struct mirror *mirror, unsigned buffers) {
    buffers_of_all -= buffers;
    mirror->buffers_held -= buffers;
}

/* Each mirror has an even share, so a blocked one leaves room for the others. One that holds none may exceed it. */
static bool reserve_buffers(struct mirror *mirror, unsigned buffers) {
    unsigned own = mirror->buffers_held += buffers, all = buffers_of_all += buffers;
    if (all <= MIRROR_MBUFS && (own == buffers || own <= MIRROR_MBUFS / mirror_count))
        return true;
    release_buffers(mirror, buffers);
    return false;
}

static unsigned buffers_for(uint32_t bytes) {
    return bytes / RTE_MBUF_DEFAULT_DATAROOM + 1;
}

static void *run_courier(void *argument) {
    struct mirror *mirror = argument;
    pthread_setname_np(pthread_self(), "mirror");
    for (bool has_sent = false; !mirror->ending;) {
        struct rte_mbuf *copies[COURIER_BURST];
        unsigned count = rte_ring_dequeue_burst(mirror->copies, (void **)copies, COURIER_BURST, NULL), buffers = 0;
        for (unsigned i = 0; i < count; i++)
            buffers += buffers_for(copies[i]->pkt_len);
        if (count) {
            interface_transmit(mirror->interface, copies, (uint16_t)count, packets_bytes(copies, (uint16_t)count),
                               mirror->counters + FIRST_EGRESS_COUNTER);
            release_buffers(mirror, buffers);
            has_sent = true;
        } else if (has_sent) {
            has_sent = false;
            usleep(NAP_US);
        } else if (atomic_exchange(&mirror->asleep, true)) {
            /* The ring was empty after workers could see the flag, so whoever fills it will post. */
            sem_wait(&mirror->wake);
        }
    }
    return NULL;
}

static void *start(const struct evpipe_setup *setup) {
    size_t ring_bytes = (size_t)rte_ring_get_memsize(2 * MIRROR_MBUFS);
    struct mirror *mirror = stage_make_state(setup, sizeof *mirror + ring_bytes, sizeof mirror->settings);
    if (!mirror)
        return NULL;
    mirror->interface = stage_config_of(setup)->copies_to;
    mirror->interface->has_mirror_threads = true;
    mirror->counters = stage_config_of(setup)->counters;
    mirror->copies = (struct rte_ring *)(mirror + 1);
    rte_ring_init(mirror->copies, "copies", 2 * MIRROR_MBUFS, RING_F_MP_RTS_ENQ | RING_F_SC_DEQ);
    sem_init(&mirror->wake, 0, 0);
    if (thread_start(&mirror->courier, run_courier, mirror) < 0) {
        free(mirror);
        return NULL;
    }
    mirror_count++;
    return mirror;
}

static void stop(void *state) {
    struct mirror *mirror = state;
    mirror->ending = true;
    sem_post(&mirror->wake);
    pthread_join(mirror->courier, NULL);
    mirror_count--;
    free(mirror);
}

/* A worker's state is how many packets it lets go by before its next copy. */
static void *start_worker(void *state __rte_unused, uint32_t worker __rte_unused) {
    return allocate_lines(sizeof(uint32_t));
}

static void stop_worker(void *state __rte_unused, void *to_skip) {
    free(to_skip);
}

static struct rte_mbuf *copy_of(const struct rte_mbuf *packet, uint32_t bytes) {
    /* DPDK refuses to copy a frame of no bytes, which a capture may hold. */
    struct rte_mbuf *copy = bytes ? rte_pktmbuf_copy(packet, packet_pool, 0, bytes) : rte_pktmbuf_alloc(packet_pool);
    if (!copy)
        return NULL;
    copy->ol_flags = packet->ol_flags & (PACKET_CAPTURED_BIT | PACKET_OFFLOADED_BIT);
    if (copy->ol_flags)
        *packet_origin(copy) = *packet_origin(packet);
    if (bytes < packet->pkt_len) {
        /* A capture records the whole length. The kernel must not cut or checksum a frame that lacks its end. */
        if (!(packet->ol_flags & PACKET_CAPTURED_BIT))
            packet_origin(copy)->captured_at_ns = clock_ns(CLOCK_REALTIME);
        packet_origin(copy)->uncaptured_bytes = packet_wire_length(packet) - bytes;
        copy->ol_flags = PACKET_CAPTURED_BIT;
    }
    return copy;
}

static void hand_over(struct mirror *mirror, struct rte_mbuf **copies, unsigned count) {
    rte_ring_enqueue_bulk(mirror->copies, (void **)copies, count, NULL);
    if (atomic_exchange(&mirror->asleep, false))
        sem_post(&mirror->wake);
}

/* Copies as many of the packets as there is room for, and returns how many it has dealt with. */
static unsigned copy_some(struct mirror *mirror, struct rte_mbuf **packets, unsigned count,
                          const struct evpipe_burst *burst) {
    unsigned buffers = 0, made = 0;
    for (unsigned i = 0; i < count; i++)
        buffers += buffers_for(RTE_MIN(packets[i]->pkt_len, mirror->settings.snap_length));
    if (!reserve_buffers(mirror, buffers))
        return count > 1 && !mirror->buffers_held ? copy_some(mirror, packets, 1, burst) : 0;

    struct rte_mbuf *copies[STAGE_BURST];
    for (unsigned i = 0; i < count; i++) {
        uint32_t bytes = RTE_MIN(packets[i]->pkt_len, mirror->settings.snap_length);
        if ((copies[made] = copy_of(packets[i], bytes)))
            made++;
        else
            release_buffers(mirror, buffers_for(bytes));
    }
    evpipe_count(burst, FULL, count - made);
    hand_over(mirror, copies, made);
    return count;
}

static void process(void *state, const struct evpipe_burst *burst) {
    struct mirror *mirror = state;
    struct rte_mbuf *chosen[STAGE_BURST];
    uint32_t *to_skip = burst->worker_state, count = 0, at = *to_skip;
    for (; at < burst->count; at += mirror->settings.one_in)
        chosen[count++] = burst->packets[at];
    *to_skip = at - burst->count;
    evpipe_count(burst, COPIED, count);

    for (unsigned done = 0, more; done < count; done += more) {
        if ((more = copy_some(mirror, chosen + done, count - done, burst)))
            continue;
        if (!mirror->waits_for_room) {
            evpipe_count(burst, FULL, count - done);
            break;
        }
        sched_yield();
    }
}

static int control(void *state, uint32_t request, void *data __rte_unused, size_t bytes __rte_unused) {
    struct mirror *mirror = state;
    if (request == WAIT_FOR_ROOM)
        mirror->waits_for_room = true;
    return (int)mirror->buffers_held;
}

STAGE_KIND(mirror) = {
    .contract =
        {.start = start, .start_worker = start_worker, .process = process, .stop_worker = stop_worker, .stop = stop},
    .control = control,
};
