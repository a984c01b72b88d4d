#include "script_thread.h"
#include "../base/clock.h"
#include "../base/error.h"
#include "../graph/events.h"
#include "../graph/slot.h"
#include "../scheduler/scheduler.h"
#include <rte_mbuf_dyn.h>

/* A thread with no packets must still run its event loop and update its heartbeat. */
#define MAX_WAIT_NS 50000000

/* A packet with a non-zero verdict carries this dynamic flag through the scheduler, and the verdict in this field. */
static uint64_t verdict_flag;
static int verdict_field;

int script_threads_register_verdicts(void) {
    if (verdict_flag)
        return 0;
    int bit = rte_mbuf_dynflag_register(&(struct rte_mbuf_dynflag){.name = "evpipe_has_verdict"});
    verdict_field =
        rte_mbuf_dynfield_register(&(struct rte_mbuf_dynfield){.name = "evpipe_verdict", .size = 1, .align = 1});
    if (bit < 0 || verdict_field < 0)
        return fail("cannot register a dynamic mbuf flag and field for verdicts");
    verdict_flag = RTE_BIT64(bit);
    return 0;
}

void script_thread_init(struct script_thread *thread, struct rte_mbuf **held, uint32_t max_held,
                        uint8_t closed_verdict) {
    thread->held = held;
    thread->max_held = max_held;
    thread->closed_verdict = closed_verdict;
    pthread_mutex_init(&thread->lock, NULL);
    sem_init(&thread->wake, 0, 0);
}

void script_thread_destroy(struct script_thread *thread) {
    pthread_mutex_destroy(&thread->lock);
    sem_destroy(&thread->wake);
}

void script_thread_set_closed(struct script_thread *thread, bool closed) {
    pthread_mutex_lock(&thread->lock);
    thread->closed = closed;
    pthread_mutex_unlock(&thread->lock);
    sem_post(&thread->wake);
}

/*
 * The events are released at once, which is safe because no other port can get their flows. A thread that hangs then
 * holds none of the credits that all Pipelines share, and the scheduler can be emptied without waiting for it.
 */
void script_thread_dequeue(struct script_thread *thread) {
    const struct script_port *port = thread->port;
    if (!port)
        return;
    const struct hop *hop = port->hop;
    struct rte_event events[MAX_DEQUEUE_DEPTH];
    for (uint16_t count; (count = device.scheduler->dequeue(port->id, events, device.settings.dequeue_depth));) {
        uint32_t taken = thread->taken, buffers = 0;
        for (struct rte_event *event = events; event < events + count; event++) {
            struct event_packets packets = event_packets(event);
            hop_count_dequeued(hop, port->counters, packets.count);
            slot_record_input(hop->slots, port->counters, packets.items, packets.count);
            buffers += packets_buffers(packets.items, packets.count);
            thread->events[taken++ % SCRIPT_THREAD_EVENTS] = *event;
            event->op = RTE_EVENT_OP_RELEASE;
        }
        thread->taken = taken;
        scheduler_enqueue_all(port->id, events, count);
        hop->graph->at_script_threads += buffers;
    }
}

static uint32_t hold_oldest(struct script_thread *thread) {
    script_thread_dequeue(thread);
    uint32_t first = thread->done, waiting = thread->taken - first, events = 0, count = 0;
    struct rte_mbuf **held = thread->held;
    for (; events < waiting; events++) {
        struct event_packets packets = event_packets(&thread->events[(first + events) % SCRIPT_THREAD_EVENTS]);
        if (count + packets.count > thread->max_held)
            break;
        memcpy(held + count, packets.items, packets.count * sizeof *held);
        count += packets.count;
    }
    thread->held_events = events;
    thread->held_at_cycles = rte_get_timer_cycles();
    return thread->held_count = count;
}

/*
 * A worker wakes the thread in every turn while the thread's queue holds packets, so a wake-up that comes too early is
 * repeated.
 */
static void wait_for_packets(struct script_thread *thread) {
    uint64_t until = monotonic_ns() + MAX_WAIT_NS;
    pthread_mutex_unlock(&thread->lock);
    thread->asleep = true;
    sem_clockwait(&thread->wake, CLOCK_MONOTONIC,
                  &(struct timespec){(time_t)(until / 1000000000), (long)(until % 1000000000)});
    thread->asleep = false;
    pthread_mutex_lock(&thread->lock);
}

bool script_thread_hold(struct script_thread *thread) {
    /* After a drain's deadline the packets skip the module, and the worker that gets them next drops them. */
    if (!thread->closed && thread->port && thread->port->hop->graph->phase == EVPIPE_PHASE_DISCARDING)
        script_thread_drop_all(thread);
    if (!thread->closed && !hold_oldest(thread)) {
        wait_for_packets(thread);
        hold_oldest(thread);
    }
    return !thread->closed;
}

void script_thread_finish(struct script_thread *thread, const uint8_t *verdicts) {
    for (uint32_t i = 0; i < thread->held_count; i++) {
        if (verdicts[i]) {
            thread->held[i]->ol_flags |= verdict_flag;
            *RTE_MBUF_DYNFIELD(thread->held[i], verdict_field, uint8_t *) = verdicts[i];
        }
    }
    const struct script_port *port = thread->port;
    if (port)
        counter_add(&port->counters[port->hop->slots->settings.counters + EVPIPE_SLOT_COUNTER_CYCLES],
                    rte_get_timer_cycles() - thread->held_at_cycles);
    thread->packets_done += thread->held_count;
    thread->done += thread->held_events;
    thread->held_count = thread->held_events = 0;
}

void script_thread_drop_all(struct script_thread *thread) {
    uint8_t verdicts[thread->max_held];
    while (hold_oldest(thread))
        script_thread_finish(thread, memset(verdicts, thread->closed_verdict, thread->held_count));
}

void script_threads_complete(void *state __rte_unused, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++) {
        if (burst->packets[i]->ol_flags & verdict_flag) {
            burst->packets[i]->ol_flags &= ~verdict_flag;
            burst->verdicts[i] = *RTE_MBUF_DYNFIELD(burst->packets[i], verdict_field, uint8_t *);
        }
    }
}
