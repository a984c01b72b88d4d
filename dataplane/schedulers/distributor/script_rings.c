#include "script_rings.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"
#include "../../core/script/script_thread.h"
#include <rte_ring.h>

/* An rte_ring leaves one slot unused, and its size must be a power of two. */
#define RING_EVENTS (2 * SCRIPT_THREAD_EVENTS)

static struct rte_ring *by_port[MAX_PORTS], *by_queue[MAX_QUEUES];
static bool has_any;

int script_rings_open(const struct scheduler_layout *layout) {
    has_any = layout->port_count > device.settings.workers;
    for (uint32_t port = device.settings.workers; port < layout->port_count; port++) {
        struct rte_ring *ring =
            allocate_cache_aligned((size_t)rte_ring_get_memsize_elem(sizeof(struct rte_event), RING_EVENTS));
        if (!ring)
            return fail("there is no memory for a script thread's queue");
        rte_ring_init(ring, "script", RING_EVENTS, RING_F_SP_ENQ | RING_F_SC_DEQ);
        by_port[port] = by_queue[layout->ports[port].queues[0]] = ring;
    }
    return 0;
}

void script_rings_close(void) {
    for (unsigned port = 0; port < MAX_PORTS; port++)
        free(by_port[port]);
    memset(by_port, 0, sizeof by_port);
    memset(by_queue, 0, sizeof by_queue);
}

unsigned script_rings_divert(struct rte_event *events, unsigned count) {
    if (!count || !has_any)
        return count;
    unsigned left = 0;
    for (struct rte_event *event = events; event < events + count; event++) {
        if (by_queue[event->queue_id])
            rte_ring_sp_enqueue_elem(by_queue[event->queue_id], event, sizeof *event);
        else
            events[left++] = *event;
    }
    return left;
}

uint16_t script_rings_dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    return (uint16_t)rte_ring_sc_dequeue_burst_elem(by_port[port], events, sizeof *events, max, NULL);
}
