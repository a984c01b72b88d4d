#include "intake.h"
#include "../graph/events.h"
#include "../graph/wake.h"
#include "../scheduler/scheduler.h"
#include "../script/script_port.h"

/* The windows leave room for all admitted packets, and each scheduler run empties its rings, so this loop ends. */
static void enqueue(struct evpipe_graph *graph, struct rte_event *events, uint16_t count) {
    script_ports_steer(graph, events, count);
    for (uint16_t sent = 0; sent < count;) {
        uint16_t taken = scheduler_enqueue_some((uint8_t)graph->port_count, events + sent, count - sent);
        sent += taken;
        if (!taken && device.scheduler->tick)
            device.scheduler->tick();
    }
}

static bool send_timers(struct evpipe_graph *graph) {
    struct rte_event events[MAX_SHARDS];
    uint16_t count = timers_take_due(graph, events);
    enqueue(graph, events, count);
    return count;
}

static bool enqueue_script_results(struct evpipe_graph *graph) {
    struct rte_event events[MAX_BURST];
    bool sent = false;
    for (const struct script_port *port = graph->script_ports; port < graph->script_ports + graph->script_port_count;
         port++)
        for (uint16_t count; (count = script_results_take(&graph->intake, port, events)); sent = true)
            enqueue(graph, events, count);
    return sent;
}

static bool move_packets_in(struct evpipe_graph *graph, struct thread *starved) {
    bool moved = sources_read(graph);
    struct rte_event events[MAX_BURST];
    uint16_t event_count = 0;
    for (uint16_t room = MAX_BURST; room > 0;) {
        struct admission next = admit_next(graph, room, starved);
        if (!next.count)
            break;
        event_count +=
            events_pack(next.hop, RTE_EVENT_DEV_PRIORITY_NORMAL, next.packets, next.count, events + event_count);
        room = next.backed_up ? 0 : room - next.count;
    }
    enqueue(graph, events, event_count);
    return moved || event_count;
}

bool intake_take_turn(struct evpipe_graph *graph, struct thread *starved) {
    struct intake *intake = &graph->intake;
    if (!intake_try_lock(intake))
        return false;
    bool uses_rx_adapter = device.settings.dpdk_rx_adapter && graph->hop_count;
    bool moved = uses_rx_adapter ? rx_adapter_run(starved) : move_packets_in(graph, starved);
    moved |= graph->script_port_count && enqueue_script_results(graph);
    bool sent_timers = intake->timers.next_due != NEVER_DUE && send_timers(graph);
    if (device.scheduler->tick)
        device.scheduler->tick();
    if (device.scheduler->flush)
        device.scheduler->flush((uint8_t)graph->port_count);
    /* This is checked under the lock, so that no Rx burst that began before the drain can still add packets. */
    bool ended = graph->phase == PHASE_DRAINING && graph_is_empty(graph);
    if (ended)
        graph->phase = PHASE_ENDED;
    intake_unlock(intake);

    if (ended || ((moved || sent_timers) && device.threads > 1))
        graph_wake_sleepers(graph);
    if (graph->script_port_count)
        wake_script_threads(graph);
    return moved;
}
