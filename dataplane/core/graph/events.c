#include "events.h"

static uint16_t pack_singly(const struct hop *hop, struct event_origin origin, struct rte_mbuf **packets,
                            uint16_t count, struct rte_event *events) {
    uint64_t header = event_header(hop, RTE_EVENT_OP_NEW, hop->event_type, origin);
    for (uint16_t i = 0; i < count; i++)
        events[i] = event_make(header, event_bucket(hop, packets[i]), packets[i]);
    return count;
}

/* Returns NULL if the pool is empty. The callers then fall back to one event for each packet. */
static struct rte_event_vector *allocate_vector(void) {
    void *vector;
    return rte_mempool_get(device.vector_pool, &vector) == 0 ? vector : NULL;
}

static uint16_t pack_in_order(const struct hop *hop, struct event_origin origin, struct rte_mbuf **packets,
                              uint16_t count, uint16_t size, struct rte_event *events) {
    uint64_t header = event_header(hop, RTE_EVENT_OP_NEW, hop->event_type | RTE_EVENT_TYPE_VECTOR, origin);
    uint16_t made = 0;
    for (uint16_t at = 0; at < count; at += size) {
        struct rte_event_vector *vector = allocate_vector();
        if (unlikely(!vector))
            return made + pack_singly(hop, origin, packets + at, count - at, events + made);
        vector->nb_elem = RTE_MIN(size, count - at);
        memcpy(vector->mbufs, packets + at, vector->nb_elem * sizeof *packets);
        events[made++] = event_make(header, 0, vector);
    }
    return made;
}

static uint16_t pack_by_bucket(const struct hop *hop, struct event_origin origin, struct rte_mbuf **packets,
                               uint16_t count, uint16_t size, struct rte_event *events) {
    uint64_t header = event_header(hop, RTE_EVENT_OP_NEW, hop->event_type | RTE_EVENT_TYPE_VECTOR, origin);
    struct rte_event_vector *filling[MAX_VECTOR_BUCKETS];
    memset(filling, 0, hop->settings.buckets * sizeof *filling);
    uint16_t made = 0;
    for (uint16_t i = 0; i < count; i++) {
        uint32_t bucket = event_bucket(hop, packets[i]);
        struct rte_event_vector *vector = filling[bucket];
        if (!vector || vector->nb_elem == size) {
            if (unlikely(!(vector = filling[bucket] = allocate_vector())))
                return made + pack_singly(hop, origin, packets + i, count - i, events + made);
            vector->nb_elem = 0;
            events[made++] = event_make(header, bucket, vector);
        }
        vector->mbufs[vector->nb_elem++] = packets[i];
    }
    return made;
}

uint16_t events_pack(const struct hop *hop, struct event_origin origin, struct rte_mbuf **packets, uint16_t count,
                     struct rte_event *events) {
    uint16_t size = (uint16_t)LOAD_RELAXED(origin.receiver->vector_size);
    if (size <= 1 || count == 1 || hop->settings.buckets > MAX_VECTOR_BUCKETS)
        return pack_singly(hop, origin, packets, count, events);
    return (hop->settings.buckets == 1 ? pack_in_order : pack_by_bucket)(hop, origin, packets, count, size, events);
}
