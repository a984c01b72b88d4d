/* Packs packets into events: either one mbuf in an event, or many in an event vector. */
#pragma once

#include "../packet/flow.h"
#include "graph.h"
#include <rte_eventdev.h>

static inline uint32_t event_bucket(const struct hop *hop, struct rte_mbuf *packet) {
    uint32_t buckets = hop->settings.buckets;
    return buckets == 1 ? 0 : flow_ids(packet)[hop->settings.flow_key] & (buckets - 1);
}

/* What an event keeps from hop to hop. */
struct event_origin {
    const struct receiver *receiver;
    /* An event keeps its priority until an exit sets another, because mixed priorities would reorder a flow. */
    uint8_t priority;
};

static inline struct receiver *event_receiver(const struct hop *hop, const struct rte_event *event) {
    return hop->graph->receivers[event->sub_event_type];
}

/*
 * Builds an event's first word, except for the flow id, which event_make() sets to the bucket. The word is rebuilt at
 * each hop, because event_dsw overwrites flow ids.
 */
static inline uint64_t event_header(const struct hop *hop, uint8_t op, uint8_t type, struct event_origin origin) {
    struct rte_event event = {.event = 0};
    event.event_type = type;
    event.sub_event_type = origin.receiver->worker;
    event.op = op;
    event.sched_type = hop->sched_type;
    event.queue_id = hop->queue;
    event.priority = origin.priority;
    return event.event;
}

static inline struct rte_event event_make(uint64_t header, uint32_t bucket, void *payload) {
    struct rte_event event = {.event = header, .event_ptr = payload};
    event.flow_id = bucket;
    return event;
}

static inline bool event_is_vector(const struct rte_event *event) {
    return event->event_type & RTE_EVENT_TYPE_VECTOR;
}

struct event_packets {
    struct rte_mbuf *const *items;
    uint16_t count;
};

static inline struct event_packets event_packets(const struct rte_event *event) {
    return event_is_vector(event) ? (struct event_packets){event->vec->mbufs, event->vec->nb_elem}
                                  : (struct event_packets){&event->mbuf, 1};
}

/*
 * Makes new events for `hop`, at most one for each packet, and returns their number. A partly filled vector is never
 * held back.
 */
uint16_t events_pack(const struct hop *, struct event_origin, struct rte_mbuf **packets, uint16_t count,
                     struct rte_event *events);
