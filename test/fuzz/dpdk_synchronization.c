/*
 * TSan cannot see the rings inside DPDK's libraries, which are not built with it. This file, linked into libevpipe with
 * --wrap, tells TSan that an event or an mbuf that passes through one of them carries its writer's work with it.
 */
#include "../../dataplane/core/eventdev/eventdev.h"
#include <rte_distributor.h>
#include <sanitizer/tsan_interface.h>

/* Events are matched by queue, so that passing through one queue orders nothing in another. */
static char queues[MAX_QUEUES], pools, distributor;
/* The queue of each event that a thread has dequeued and not yet released, since its next events in that flow wait for
 * that. */
static _Thread_local bool holds[MAX_PORTS][MAX_QUEUES];

uint16_t __real_eventdev_enqueue(uint8_t port, const struct rte_event *, uint16_t count);
uint16_t __wrap_eventdev_enqueue(uint8_t port, const struct rte_event *events, uint16_t count) {
    for (unsigned queue = 0; queue < scheduler_layout.queue_count; queue++)
        if (holds[port][queue])
            __tsan_release(&queues[queue]);
    for (uint16_t i = 0; i < count; i++)
        __tsan_release(&queues[events[i].queue_id]);
    return __real_eventdev_enqueue(port, events, count);
}

uint16_t __real_eventdev_dequeue(uint8_t port, struct rte_event *, uint16_t max);
uint16_t __wrap_eventdev_dequeue(uint8_t port, struct rte_event *events, uint16_t max) {
    uint16_t count = __real_eventdev_dequeue(port, events, max);
    memset(holds[port], 0, sizeof holds[port]);
    for (uint16_t i = 0; i < count; i++) {
        holds[port][events[i].queue_id] = true;
        __tsan_acquire(&queues[events[i].queue_id]);
    }
    return count;
}

#define RELEASING(type, name, parameters, arguments)                                                                   \
    type __real_##name parameters;                                                                                     \
    type __wrap_##name parameters {                                                                                    \
        __tsan_release(&distributor);                                                                                  \
        return __real_##name arguments;                                                                                \
    }
#define ACQUIRING(name, parameters, arguments)                                                                         \
    int __real_##name parameters;                                                                                      \
    int __wrap_##name parameters {                                                                                     \
        int count = __real_##name arguments;                                                                           \
        if (count > 0)                                                                                                 \
            __tsan_acquire(&distributor);                                                                              \
        return count;                                                                                                  \
    }

/* clang-format off */
RELEASING(int, rte_distributor_process, (struct rte_distributor *d, struct rte_mbuf **m, unsigned n), (d, m, n))
RELEASING(void, rte_distributor_request_pkt, (struct rte_distributor *d, unsigned w, struct rte_mbuf **m, unsigned n), (d, w, m, n))
ACQUIRING(rte_distributor_poll_pkt, (struct rte_distributor *d, unsigned w, struct rte_mbuf **m), (d, w, m))
ACQUIRING(rte_distributor_returned_pkts, (struct rte_distributor *d, struct rte_mbuf **m, unsigned n), (d, m, n))
/* clang-format on */

static struct rte_mempool_ops real_pool_ops[RTE_MEMPOOL_MAX_OPS_IDX];

static int put(struct rte_mempool *pool, void *const *objects, unsigned count) {
    __tsan_release(&pools);
    return real_pool_ops[pool->ops_index].enqueue(pool, objects, count);
}

static int get(struct rte_mempool *pool, void **objects, unsigned count) {
    int result = real_pool_ops[pool->ops_index].dequeue(pool, objects, count);
    __tsan_acquire(&pools);
    return result;
}

int __real_rte_eal_init(int argc, char **argv);
int __wrap_rte_eal_init(int argc, char **argv) {
    int result = __real_rte_eal_init(argc, argv);
    for (uint32_t i = 0; i < rte_mempool_ops_table.num_ops; i++) {
        real_pool_ops[i] = rte_mempool_ops_table.ops[i];
        rte_mempool_ops_table.ops[i].enqueue = put;
        rte_mempool_ops_table.ops[i].dequeue = get;
    }
    return result;
}
