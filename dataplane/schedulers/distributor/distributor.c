/*
 * rte_distributor behind the shape of an event device. It has one stage and carries only mbufs, so each event rides
 * on a ticket, an mbuf with no packet, and every hop is another trip through it. Port n is worker n.
 *
 * DPDK cannot destroy a distributor, so one serves every graph. A worker's request for work stands from one graph
 * to the next, and threads end only when every ticket is back: nothing is left to hand over or to lose.
 */
#include "../../core/eal/dpdk_log.h"
#include "../../core/worker/idle.h"
#include "abi.h"
#include "script_rings.h"
#include <inttypes.h>
#include <rte_distributor.h>
#include <rte_errno.h>
#include <rte_ring.h>

#define BURST 8
/* DPDK keeps 127 returned packets, and overwrites the oldest without a word. */
#define TICKETS 120
/* Burst mode compares 16 bits of a tag, and sets the lowest itself. */
#define TAGS 32768
#define QUEUES 255
#define LOOK_AHEAD 256

static struct rte_distributor *distributor;
static bool in_bursts;
/* New and forwarded events, on their way to the distributor's thread. */
static struct rte_ring *arrivals;
static struct rte_mbuf tickets[TICKETS];
/* Apart from their tickets, so that a burst of them crosses to a worker in two cache lines and not eight. */
static struct rte_event riders[TICKETS] __rte_cache_aligned;

static struct {
    bool has_asked;
    unsigned count;
    struct rte_mbuf *held[BURST];
} __rte_cache_aligned ports[MAX_WORKERS];

/* The distributor's thread alone writes this. */
static struct {
    struct rte_mbuf *spare[TICKETS];
    unsigned spare_count, waiting_count;
    struct rte_event waiting[LOOK_AHEAD];
    uint8_t out_by_tag[TAGS];
    counter distributed, returned;
} __rte_cache_aligned desk;

static int open_distributor(const void *settings) {
    in_bursts = ((const struct distributor_settings *)settings)->burst_mode;
    distributor = rte_distributor_create("evpipe", (unsigned)SOCKET_ID_ANY, device.settings.workers,
                                         in_bursts ? RTE_DIST_ALG_BURST : RTE_DIST_ALG_SINGLE);
    arrivals = rte_ring_create_elem("arrivals", sizeof(struct rte_event), 2 * EVENT_LIMIT, SOCKET_ID_ANY,
                                    RING_F_SC_DEQ | (device.short_of_cpus ? RING_F_MP_HTS_ENQ : 0));
    if (!distributor || !arrivals)
        return fail_in_dpdk(rte_errno, "cannot create the distributor");
    for (; desk.spare_count < TICKETS; desk.spare_count++)
        desk.spare[desk.spare_count] = &tickets[desk.spare_count];
    return 0;
}

/* Hands back the tickets in hand, which frees their flows, and asks for more. */
static void flush(uint8_t port) {
    if (port >= device.settings.workers)
        return;
    rte_distributor_request_pkt(distributor, port, ports[port].held, ports[port].count);
    ports[port].count = 0;
    ports[port].has_asked = true;
}

static uint16_t dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    if (port >= device.settings.workers)
        return lane_queues_dequeue(port, events, max);
    if (unlikely(!ports[port].has_asked))
        flush(port);
    int count = rte_distributor_poll_pkt(distributor, port, ports[port].held);
    for (int i = 0; i < count; i++)
        events[i] = riders[ports[port].held[i] - tickets];
    return (uint16_t)(ports[port].count = count > 0 ? (unsigned)count : 0);
}

static uint16_t enqueue(uint8_t port __rte_unused, const struct rte_event *events, uint16_t count) {
    struct rte_event moving[count];
    unsigned moving_count = 0;
    for (uint16_t i = 0; i < count; i++)
        if (events[i].op != RTE_EVENT_OP_RELEASE)
            moving[moving_count++] = events[i];
    return !moving_count || rte_ring_enqueue_bulk_elem(arrivals, moving, sizeof *moving, moving_count, NULL) ? count
                                                                                                             : 0;
}

static unsigned tag_of(const struct rte_event *event) {
    return (event->flow_id + event->queue_id * 1031u) % TAGS;
}

static bool collect_returns(void) {
    struct rte_mbuf **returned = desk.spare + desk.spare_count;
    unsigned count = (unsigned)rte_distributor_returned_pkts(distributor, returned, TICKETS - desk.spare_count);
    for (unsigned i = 0; i < count; i++)
        desk.out_by_tag[returned[i]->hash.usr / 2]--;
    desk.spare_count += count;
    counter_add(&desk.returned, count);
    return count;
}

/*
 * Burst mode forgets a worker's tags as soon as the worker has picked them up, and may then give the same flow to a
 * second one. So an event waits here while an earlier call's ticket with its tag is out. Others may pass it.
 */
static unsigned issue_tickets(struct rte_mbuf **issued, unsigned max, bool guard_tags) {
    unsigned count = 0, seen = 0, kept = 0;
    for (; seen < desk.waiting_count && count < max; seen++) {
        struct rte_event event = desk.waiting[seen];
        if (guard_tags && desk.out_by_tag[tag_of(&event)]) {
            desk.waiting[kept++] = event;
            continue;
        }
        struct rte_mbuf *ticket = issued[count++] = desk.spare[--desk.spare_count];
        riders[ticket - tickets] = event;
        ticket->hash.usr = tag_of(&event) * 2 + 1;
    }
    memmove(desk.waiting + kept, desk.waiting + seen, (desk.waiting_count - seen) * sizeof *desk.waiting);
    desk.waiting_count -= count;
    for (unsigned i = 0; i < count; i++)
        desk.out_by_tag[issued[i]->hash.usr / 2]++;
    return count;
}

static bool take_arrivals(void) {
    if (desk.waiting_count > LOOK_AHEAD / 2)
        return false;
    struct rte_event *events = desk.waiting + desk.waiting_count;
    unsigned count =
        rte_ring_dequeue_burst_elem(arrivals, events, sizeof *events, LOOK_AHEAD - desk.waiting_count, NULL);
    desk.waiting_count += lane_queues_divert(events, count);
    return count;
}

static bool distribute(void) {
    bool arrived = take_arrivals();
    unsigned workers = device.settings.workers, max = desk.spare_count;
    bool guard_tags = workers > 1 && (in_bursts || device.short_of_cpus);
    unsigned per_worker = in_bursts ? BURST : 1;
    /* DPDK spins while the worker that it wants is busy, which on a shared CPU wastes a whole time slice. */
    if (device.short_of_cpus)
        max = RTE_MIN(max, workers * per_worker - (TICKETS - desk.spare_count));
    max = RTE_MIN(max, guard_tags ? per_worker : 4u * BURST);

    struct rte_mbuf *issued[4 * BURST];
    unsigned count = issue_tickets(issued, max, guard_tags);
    /* It takes none until a worker has asked for the first time. */
    for (unsigned taken = 0; taken < count;)
        if ((taken += (unsigned)rte_distributor_process(distributor, issued + taken, count - taken)) < count)
            pause_or_yield();
    counter_add(&desk.distributed, count);
    /* A call with no packets flushes DPDK's backlogs. Its own flush would add 10 ms to every graph change. */
    if (!count && desk.spare_count < TICKETS)
        rte_distributor_process(distributor, NULL, 0);
    return collect_returns() || count || arrived;
}

static void run(struct thread *thread) {
    struct idleness idleness = {.thread = thread};
    while (LIVE(thread->graph->phase) != PHASE_ENDED || desk.spare_count < TICKETS)
        idle_after_turn(&idleness, distribute());
}

static void write_info(FILE *out) {
    fprintf(out, "driver rte_distributor\n%s", in_bursts ? "capability BURST_MODE\n" : "");
    fprintf(out, "limit queues %d\nlimit eventLimit %d\nlimit flowsPerQueue %d\n", QUEUES, EVENT_LIMIT, TAGS);
}

static void write_statistics(FILE *out) {
    fprintf(out, "device 0 distributed %" PRIu64 "\n", counter_read(&desk.distributed));
    fprintf(out, "device 0 returned %" PRIu64 "\n", counter_read(&desk.returned));
    fprintf(out, "device 0 arrivals_waiting %u\n", rte_ring_count(arrivals));
}

SCHEDULER_KIND(distributor) = {
    .settings_bytes = sizeof(struct distributor_settings),
    .open = open_distributor,
    .start = lane_queues_open,
    .stop = lane_queues_close,
    .dequeue = dequeue,
    .enqueue = enqueue,
    .flush = flush,
    .run = run,
    .write_info = write_info,
    .write_statistics = write_statistics,
    .write_dump = write_statistics,
};
