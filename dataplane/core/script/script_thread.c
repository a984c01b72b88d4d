#include "script_thread.h"
#include "../base/clock.h"
#include "../base/error.h"
#include "../graph/events.h"
#include "script_port.h"
#include <rte_mbuf_dyn.h>

/* A thread with no packets still turns its event loop, and shows that it is alive. */
#define LONGEST_WAIT_NS 50000000

/* A packet that does not simply pass carries this flag through the scheduler, and its verdict in this field. */
static uint64_t verdict_flag;
static int verdict_field;

int lanes_reserve_verdicts(void) {
    if (verdict_flag)
        return 0;
    int bit = rte_mbuf_dynflag_register(&(struct rte_mbuf_dynflag){.name = "evpipe_has_verdict"});
    verdict_field =
        rte_mbuf_dynfield_register(&(struct rte_mbuf_dynfield){.name = "evpipe_verdict", .size = 1, .align = 1});
    if (bit < 0 || verdict_field < 0)
        return fail("DPDK has no room in a packet for a verdict");
    verdict_flag = RTE_BIT64(bit);
    return 0;
}

void lane_init(struct lane *lane) {
    pthread_mutex_init(&lane->lock, NULL);
    sem_init(&lane->wake, 0, 0);
}

void lane_destroy(struct lane *lane) {
    pthread_mutex_destroy(&lane->lock);
    sem_destroy(&lane->wake);
}

void lane_set_closed(struct lane *lane, bool closed) {
    pthread_mutex_lock(&lane->lock);
    lane->closed = closed;
    pthread_mutex_unlock(&lane->lock);
    sem_post(&lane->wake);
}

static uint32_t hold_oldest(struct lane *lane) {
    if (lane->port)
        lane_port_dequeue(lane->port);
    uint32_t first = lane->done, waiting = lane->taken - first, events = 0, count = 0;
    for (; events < waiting; events++) {
        struct event_packets packets = event_packets(&lane->events[(first + events) % LANE_EVENTS]);
        if (count + packets.count > LANE_BURST)
            break;
        memcpy(lane->held + count, packets.items, packets.count * sizeof *lane->held);
        count += packets.count;
    }
    lane->held_events = events;
    return lane->held_count = count;
}

/* Intake wakes it in every turn for as long as its queue holds packets, so a call that comes too early is repeated. */
static void wait_for_packets(struct lane *lane) {
    uint64_t until = monotonic_ns() + LONGEST_WAIT_NS;
    pthread_mutex_unlock(&lane->lock);
    lane->asleep = true;
    sem_clockwait(&lane->wake, CLOCK_MONOTONIC,
                  &(struct timespec){(time_t)(until / 1000000000), (long)(until % 1000000000)});
    lane->asleep = false;
    pthread_mutex_lock(&lane->lock);
}

bool lane_hold(struct lane *lane) {
    if (!lane->closed && !hold_oldest(lane)) {
        wait_for_packets(lane);
        hold_oldest(lane);
    }
    return !lane->closed;
}

void lane_finish(struct lane *lane, const uint8_t *verdicts) {
    for (uint32_t i = 0; i < lane->held_count; i++) {
        if (verdicts[i]) {
            lane->held[i]->ol_flags |= verdict_flag;
            *RTE_MBUF_DYNFIELD(lane->held[i], verdict_field, uint8_t *) = verdicts[i];
        }
    }
    lane->packets_done += lane->held_count;
    lane->done += lane->held_events;
    lane->held_count = lane->held_events = 0;
}

void lane_give_up(struct lane *lane) {
    uint8_t verdicts[LANE_BURST];
    while (hold_oldest(lane))
        lane_finish(lane, memset(verdicts, LANE_CLOSED_VERDICT, lane->held_count));
}

void lanes_complete(void *state __rte_unused, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++) {
        if (burst->packets[i]->ol_flags & verdict_flag) {
            burst->packets[i]->ol_flags &= ~verdict_flag;
            burst->verdicts[i] = *RTE_MBUF_DYNFIELD(burst->packets[i], verdict_field, uint8_t *);
        }
    }
}
