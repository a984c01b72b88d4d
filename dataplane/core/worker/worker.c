#include "worker.h"
#include "../receive/intake.h"
#include "../scheduler/scheduler.h"
#include "hop.h"
#include "idle.h"

/* A worker takes about this much work at a time, so that intake and the scheduler are never left for long. */
#define CYCLES_PER_TURN 200000
/* Until then, its events may only be on their way. */
#define TURNS_UNTIL_HUNGRY 4

struct own_port {
    uint8_t id;
    uint16_t appetite;
};

static bool serve_port(struct workbench *bench, struct own_port *port) {
    struct rte_event events[MAX_DEQUEUE_DEPTH];
    uint16_t count = device.scheduler->dequeue(port->id, events, port->appetite);
    if (!count)
        return false;
    uint64_t cycles = hop_run_events(bench, port->id, events, count);
    if (device.scheduler->flush)
        device.scheduler->flush(port->id);
    uint64_t fitting = (uint64_t)CYCLES_PER_TURN * count / (cycles + 1) + 1;
    port->appetite = (uint16_t)RTE_MIN(fitting, (uint64_t)device.settings.dequeue_depth);
    return bench->had_packets;
}

void worker_run(struct thread *thread) {
    struct evpipe_graph *graph = thread->graph;
    struct workbench bench = {.thread = thread, .outbox.thread = thread};
    struct idleness idleness = {.thread = thread};
    struct own_port ports[MAX_PORTS];
    unsigned port_count = 0;
    for (uint8_t id = 0; id < graph->port_count; id++)
        if (graph->ports[id].worker == thread->index)
            ports[port_count++] = (struct own_port){.id = id, .appetite = 1};

    unsigned empty_turns = 0;
    while (LIVE(graph->phase) != PHASE_ENDED) {
        uint64_t began = rte_get_timer_cycles();
        bool hungry = empty_turns >= TURNS_UNTIL_HUNGRY && device.settings.workers > 1;
        bool took_packets = intake_take_turn(graph, hungry ? thread : NULL), served = false;
        for (unsigned i = 0; i < port_count; i++)
            served |= serve_port(&bench, &ports[i]);
        empty_turns = served ? 0 : empty_turns + !hungry;
        if (took_packets || served)
            counter_add(&thread->busy_cycles, rte_get_timer_cycles() - began);
        /* Under a flood, intake alone would keep it busy for its whole time slice, while others hold the events. */
        if (took_packets && !served && device.short_of_cpus)
            pause_or_yield();
        idle_after_turn(&idleness, took_packets || served);
    }
    if (thread->last_busy_ns == STILL_BUSY)
        thread->last_busy_ns = monotonic_ns();
}
