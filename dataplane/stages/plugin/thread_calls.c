/*
 * The functions that a script thread calls, from thread-context.ts. They touch packets only under the lock, because a
 * closed thread's packets may be freed at any time.
 */
#include "../../core/packet/packet_edit.h"
#include "../../core/stage/stage_calls.h"
#include "script.h"

#define EXPORTED __attribute__((visibility("default")))

static struct script_descriptor describe(const struct script *script, const struct rte_mbuf *packet) {
    struct evpipe_headers found = stage_headers(packet);
    uintptr_t start = rte_pktmbuf_mtod(packet, uintptr_t) - script->pool_start;
    /* A driver may attach an external buffer, which is outside the pool and so invisible to the thread. */
    bool is_visible = start < script->pool_end - script->pool_start;
    return (struct script_descriptor){
        .start = (uint32_t)start,
        .length = is_visible ? packet->data_len : 0,
        .frame_length = packet->pkt_len,
        .ip_version = found.ip_version,
        .protocol = found.protocol,
        .is_fragment = found.is_fragment,
        .network = found.network,
        .transport = found.transport,
        .headroom = is_visible ? packet->data_off : 0,
    };
}

/* Dequeues events, and describes up to SCRIPT_BURST packets. Returns their number, or -1 once the thread is closed. */
EXPORTED int evpipe_script_take(struct thread_context *context, struct script_descriptor *descriptors) {
    struct script_thread *thread = &context->thread;
    pthread_mutex_lock(&thread->lock);
    int count = script_thread_hold(thread) ? (int)thread->held_count : -1;
    for (int i = 0; i < count; i++)
        descriptors[i] = describe(context->script, context->held[i]);
    pthread_mutex_unlock(&thread->lock);
    return count;
}

/* Locates segment `number` of the held packet at `index`. Returns false if the thread can see no such segment. */
EXPORTED bool evpipe_script_find_segment(struct thread_context *context, uint32_t index, uint32_t number,
                                         struct script_segment *segment) {
    struct script_thread *thread = &context->thread;
    pthread_mutex_lock(&thread->lock);
    const struct rte_mbuf *part = thread->closed ? NULL : context->held[index];
    for (; part && number; number--)
        part = part->next;
    uintptr_t start = part ? rte_pktmbuf_mtod(part, uintptr_t) : 0;
    bool found = start >= context->script->pool_start && start < context->script->pool_end;
    if (found) {
        segment->start = (uint32_t)(start - context->script->pool_start);
        segment->length = part->data_len;
    }
    pthread_mutex_unlock(&thread->lock);
    return found;
}

static void move_start(struct rte_mbuf *packet, int16_t growth) {
    if (growth < 0)
        packet_strip(packet, (uint16_t)-growth);
    else if (growth > 0)
        packet_prepend(packet, (uint16_t)growth);
}

/* Applies `growth` to the front of the held packet at `index`, and describes that packet again. */
EXPORTED void evpipe_script_describe_again(struct thread_context *context, uint32_t index, int16_t growth,
                                           struct script_descriptor *descriptors) {
    pthread_mutex_lock(&context->thread.lock);
    if (!context->thread.closed) {
        move_start(context->held[index], growth);
        descriptors[index] = describe(context->script, context->held[index]);
    }
    pthread_mutex_unlock(&context->thread.lock);
}

/*
 * Returns the held packets with their verdicts, and adds `amounts` to the counters. Unless `growths` is NULL, it says
 * by how many bytes each packet has grown at its front.
 */
EXPORTED void evpipe_script_finish(struct thread_context *context, const uint8_t *verdicts, const int16_t *growths,
                                   const double *amounts, uint32_t counters) {
    for (uint32_t i = 0; i < counters; i++)
        if (amounts[i] > 0)
            context->script->counters[i] += (uint64_t)RTE_MIN(amounts[i], 0x1p53);
    pthread_mutex_lock(&context->thread.lock);
    if (!context->thread.closed) {
        for (uint32_t i = 0; growths && i < context->thread.held_count; i++)
            move_start(context->held[i], growths[i]);
        script_thread_finish(&context->thread, verdicts);
    }
    pthread_mutex_unlock(&context->thread.lock);
}
