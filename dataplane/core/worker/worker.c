#include "worker.h"
#include "../receive/intake.h"
#include "../scheduler/scheduler.h"
#include "hop.h"
#include "idle.h"

/* A worker dequeues about this much work at a time, so that intake and the scheduler never wait long for it. */
#define CYCLES_PER_TURN 200000
/* A worker counts as starved after this many empty turns. Before that, its events may still be on their way. */
#define TURNS_UNTIL_STARVED 4

struct worker_port {
    uint8_t id;
    uint16_t dequeue_size;
};

static bool serve_port(struct worker_context *worker, struct worker_port *port) {
    struct rte_event events[MAX_DEQUEUE_DEPTH];
    uint16_t count = device.scheduler->dequeue(port->id, events, port->dequeue_size);
    if (!count)
        return false;
    uint64_t cycles = hop_run_events(worker, port->id, events, count);
    if (device.scheduler->flush)
        device.scheduler->flush(port->id);
    uint64_t events_per_turn = (uint64_t)CYCLES_PER_TURN * count / (cycles + 1) + 1;
    port->dequeue_size = (uint16_t)RTE_MIN(events_per_turn, (uint64_t)device.settings.dequeue_depth);
    return worker->had_packets;
}

void worker_run(struct thread *thread) {
    struct evpipe_graph *graph = thread->graph;
    struct worker_context worker = {.thread = thread, .tx_buffers.thread = thread};
    struct idle_state idle = {.thread = thread};
    struct worker_port ports[MAX_PORTS];
    unsigned port_count = 0;
    for (uint8_t id = 0; id < graph->port_count; id++)
        if (graph->ports[id].worker == thread->index)
            ports[port_count++] = (struct worker_port){.id = id, .dequeue_size = 1};

    unsigned empty_turns = 0;
    while (LOAD_RELAXED(graph->phase) != PHASE_ENDED) {
        uint64_t began = rte_get_timer_cycles();
        bool starved = empty_turns >= TURNS_UNTIL_STARVED && device.settings.workers > 1;
        bool took_packets = intake_take_turn(graph, starved ? thread : NULL), served = false;
        for (unsigned i = 0; i < port_count; i++)
            served |= serve_port(&worker, &ports[i]);
        empty_turns = served ? 0 : empty_turns + !starved;
        if (took_packets || served)
            counter_add(&thread->busy_cycles, rte_get_timer_cycles() - began);
        /*
         * Under overload, intake alone would use this worker's whole time slice, while preempted workers hold the
         * events.
         */
        if (took_packets && !served && device.oversubscribed)
            pause_or_yield();
        idle_after_turn(&idle, took_packets || served);
    }
    if (thread->last_busy_ns == STILL_BUSY)
        thread->last_busy_ns = monotonic_ns();
}
