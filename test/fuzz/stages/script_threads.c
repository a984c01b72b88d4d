#include "script_threads.h"
#include "../../../dataplane/core/scheduler/scheduler.h"
#include "../../../dataplane/stages/plugin/script.h"
#include "../target.h"

/* The scheduler is not linked in. No thread has a port here, because the events go straight into its ring. */
void scheduler_enqueue_all(uint8_t port __rte_unused, const struct rte_event *events __rte_unused,
                           uint16_t count __rte_unused) {
    REQUIRE(false);
}

static void read_bytes(const struct script *script, uint32_t start, uint32_t length) {
    static uint8_t copy[RTE_MBUF_DEFAULT_BUF_SIZE];
    memcpy(copy, (const void *)(script->pool_start + start), length);
    rte_compiler_barrier();
    REQUIRE(length == 0 || copy[0] == *(const uint8_t *)(script->pool_start + start));
}

void script_threads_serve(const struct evpipe_stage *stage, const struct evpipe_burst *burst) {
    struct script *script = stage->state;
    struct thread_context *context = &script->contexts[burst->count % script->thread_count];
    for (uint32_t i = 0; i < burst->count; i++)
        context->thread.events[context->thread.taken++ % SCRIPT_THREAD_EVENTS] =
            (struct rte_event){.mbuf = burst->packets[i]};

    struct script_descriptor packets[SCRIPT_BURST];
    uint8_t verdicts[SCRIPT_BURST];
    REQUIRE(evpipe_script_take(context, packets) == (int)burst->count);
    for (uint32_t i = 0; i < burst->count; i++) {
        struct script_segment segment = {packets[i].start, packets[i].length};
        uint32_t number = 0, bytes = 0;
        do {
            read_bytes(script, segment.start, segment.length);
            bytes += segment.length;
        } while (evpipe_script_find_segment(context, i, ++number, &segment));
        REQUIRE(bytes == packets[i].frame_length);
        REQUIRE(packets[i].network <= packets[i].length && packets[i].transport <= packets[i].length);
        verdicts[i] = packets[i].is_fragment;
    }
    evpipe_script_finish(context, verdicts, NULL, NULL, 0);
    REQUIRE(context->thread.done == context->thread.taken);
}
