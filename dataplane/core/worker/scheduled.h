/* A worker's side of the scheduler: it enqueues what the worker admits, and runs the events that it dequeues. */
#pragma once

#include "../receive/admission.h"
#include "../receive/timers.h"
#include "context.h"

struct worker_ports {
    uint64_t layout_version;
    unsigned count;
    struct worker_port {
        uint8_t id;
        uint16_t dequeue_size;
    } all[MAX_PORTS];
};

void scheduled_enqueue_packets(const struct admission *);
void scheduled_enqueue_timer(const struct receiver *, struct timer);

/* Runs about `cycles` worth of events from each of the worker's ports. Returns whether any of them had packets. */
bool scheduled_serve_ports(struct worker_context *, struct worker_ports *, uint64_t cycles);
