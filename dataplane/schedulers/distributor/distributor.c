/*
 * Presents rte_distributor as an event device. The distributor has only one stage and carries only mbufs, so each event
 * travels with a carrier, which is an mbuf with no packet, and every hop is another pass through the distributor. Port
 * n belongs to worker n.
 *
 * DPDK cannot destroy a distributor, so the same one serves every layout. A worker's request for packets stays pending
 * from one layout to the next.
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
/* DPDK stores at most 127 returned mbufs, and silently overwrites the oldest. */
#define CARRIERS 120
#define LOOK_AHEAD 256

static struct rte_distributor *distributor;
static bool burst_mode;
/* New and forwarded events, on their way to the distributor's thread. */
static struct rte_ring *arrivals;
static struct rte_mbuf carriers[CARRIERS];
/*
 * Each carrier's event. The events are stored apart from the mbufs, so that a burst of them reaches a worker in two
 * cache lines instead of eight.
 */
static struct rte_event carried_events[CARRIERS] __rte_cache_aligned;

static struct {
    bool has_requested;
    unsigned count;
    struct rte_mbuf *held[BURST];
} __rte_cache_aligned ports[MAX_WORKERS];

/* Only the distributor's thread writes this state. */
static struct {
    struct rte_mbuf *spare[CARRIERS];
    unsigned spare_count, waiting_count;
    struct rte_event waiting[LOOK_AHEAD];
    uint8_t in_flight_by_tag[TAGS];
    counter distributed, returned;
} __rte_cache_aligned state;

static int open_distributor(const void *settings) {
    burst_mode = ((const struct distributor_settings *)settings)->burst_mode;
    distributor = rte_distributor_create("evpipe", (unsigned)SOCKET_ID_ANY, device.settings.workers,
                                         burst_mode ? RTE_DIST_ALG_BURST : RTE_DIST_ALG_SINGLE);
    arrivals = rte_ring_create_elem("arrivals", sizeof(struct rte_event), 2 * EVENT_LIMIT, SOCKET_ID_ANY,
                                    RING_F_SC_DEQ | (device.oversubscribed ? RING_F_MP_HTS_ENQ : 0));
    if (!distributor || !arrivals)
        return fail_in_dpdk(rte_errno, "cannot create the distributor");
    for (; state.spare_count < CARRIERS; state.spare_count++)
        state.spare[state.spare_count] = &carriers[state.spare_count];
    return 0;
}

/* Returns the carriers that the worker holds, which releases their flows, and requests more. */
static void flush(uint8_t port) {
    if (port >= device.settings.workers || (ports[port].has_requested && !ports[port].count))
        return;
    rte_distributor_request_pkt(distributor, port, ports[port].held, ports[port].count);
    ports[port].count = 0;
    ports[port].has_requested = true;
}

static uint16_t dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    if (port >= device.settings.workers)
        return script_rings_dequeue(port, events, max);
    if (unlikely(!ports[port].has_requested))
        flush(port);
    int count = rte_distributor_poll_pkt(distributor, port, ports[port].held);
    for (int i = 0; i < count; i++)
        events[i] = carried_events[ports[port].held[i] - carriers];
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
    struct rte_mbuf **returned = state.spare + state.spare_count;
    unsigned count = (unsigned)rte_distributor_returned_pkts(distributor, returned, CARRIERS - state.spare_count);
    for (unsigned i = 0; i < count; i++)
        state.in_flight_by_tag[returned[i]->hash.usr / 2]--;
    state.spare_count += count;
    counter_add(&state.returned, count);
    return count;
}

/*
 * Puts waiting events on spare carriers. Burst mode forgets a worker's tags as soon as the worker has picked them up,
 * and may then give the same flow to a second worker. So with `guard_tags`, an event waits here while a carrier with
 * its tag from an earlier call is in flight. Events with other tags may overtake it.
 */
static unsigned load_carriers(struct rte_mbuf **loaded, unsigned max, bool guard_tags) {
    unsigned count = 0, seen = 0, kept = 0;
    for (; seen < state.waiting_count && count < max; seen++) {
        struct rte_event event = state.waiting[seen];
        if (guard_tags && state.in_flight_by_tag[tag_of(&event)]) {
            state.waiting[kept++] = event;
            continue;
        }
        struct rte_mbuf *carrier = loaded[count++] = state.spare[--state.spare_count];
        carried_events[carrier - carriers] = event;
        carrier->hash.usr = tag_of(&event) * 2 + 1;
    }
    memmove(state.waiting + kept, state.waiting + seen, (state.waiting_count - seen) * sizeof *state.waiting);
    state.waiting_count -= count;
    for (unsigned i = 0; i < count; i++)
        state.in_flight_by_tag[loaded[i]->hash.usr / 2]++;
    return count;
}

static bool take_arrivals(void) {
    if (state.waiting_count > LOOK_AHEAD / 2)
        return false;
    struct rte_event *events = state.waiting + state.waiting_count;
    unsigned count =
        rte_ring_dequeue_burst_elem(arrivals, events, sizeof *events, LOOK_AHEAD - state.waiting_count, NULL);
    state.waiting_count += script_rings_divert(events, count);
    return count;
}

static bool distribute(void) {
    bool arrived = take_arrivals();
    unsigned workers = device.settings.workers, max = state.spare_count;
    bool guard_tags = workers > 1 && (burst_mode || device.oversubscribed);
    unsigned per_worker = burst_mode ? BURST : 1;
    /* DPDK spins while the worker that it has chosen is busy, which wastes a whole time slice on a shared CPU. */
    if (device.oversubscribed)
        max = RTE_MIN(max, workers * per_worker - (CARRIERS - state.spare_count));
    max = RTE_MIN(max, guard_tags ? per_worker : 4u * BURST);

    struct rte_mbuf *loaded[4 * BURST];
    unsigned count = load_carriers(loaded, max, guard_tags);
    /* The distributor accepts no mbuf until a worker has made its first request. */
    for (unsigned taken = 0; taken < count;)
        if ((taken += (unsigned)rte_distributor_process(distributor, loaded + taken, count - taken)) < count)
            pause_or_yield();
    counter_add(&state.distributed, count);
    /* A call with no mbufs flushes DPDK's backlogs. rte_distributor_flush() would add 10 ms to each call. */
    if (!count && state.spare_count < CARRIERS)
        rte_distributor_process(distributor, NULL, 0);
    return collect_returns() || count || arrived;
}

static void run(struct thread *thread) {
    struct idle_state idle = {.thread = thread};
    while (!threads.stopping || state.spare_count < CARRIERS) {
        bool had_work = distribute();
        idle.has_events = state.spare_count < CARRIERS;
        idle_after_turn(&idle, had_work);
    }
}

static void write_info(FILE *out) {
    fprintf(out, "driver rte_distributor\n%s", burst_mode ? "capability BURST_MODE\n" : "");
    fprintf(out, "limit queues %d\nlimit eventLimit %d\nlimit flowsPerQueue %d\n", MAX_QUEUES, EVENT_LIMIT, TAGS);
}

static void write_statistics(FILE *out) {
    fprintf(out, "device 0 distributed %" PRIu64 "\n", counter_read(&state.distributed));
    fprintf(out, "device 0 returned %" PRIu64 "\n", counter_read(&state.returned));
    fprintf(out, "device 0 arrivals_waiting %u\n", rte_ring_count(arrivals));
}

SCHEDULER_KIND(distributor) = {
    .settings_bytes = sizeof(struct distributor_settings),
    .open = open_distributor,
    .start = script_rings_open,
    .stop = script_rings_close,
    .dequeue = dequeue,
    .enqueue = enqueue,
    .flush = flush,
    .run = run,
    .write_info = write_info,
    .write_statistics = write_statistics,
    .write_dump = write_statistics,
};
