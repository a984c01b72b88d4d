/* The stage kind that runs a TypeScript module. The agent's thread calls the functions in this file. */
#include "script.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"

_Static_assert(SCRIPT_BAD_VERDICT == EVPIPE_BAD_VERDICT, "abi.ts must match evpipe_stage.h");
_Static_assert(SCRIPT_BURST >= MAX_VECTOR_SIZE, "a script thread takes whole vectors");

static void extend_pool_range(struct rte_mempool *pool __rte_unused, void *state, struct rte_mempool_memhdr *chunk,
                              unsigned index) {
    struct script *script = state;
    uintptr_t start = (uintptr_t)chunk->addr;
    script->pool_start = index ? RTE_MIN(script->pool_start, start) : start;
    script->pool_end = RTE_MAX(script->pool_end, start + chunk->len);
}

static void stop(void *state) {
    struct script *script = state;
    for (uint32_t i = 0; i < script->thread_count; i++)
        script_thread_destroy(&script->contexts[i].thread);
    free(script);
}

static void *start(const struct evpipe_setup *setup) {
    const struct script_settings *settings = stage_config_of(setup)->settings;
    struct script *script = allocate_cache_aligned(sizeof *script + settings->threads * sizeof *script->contexts);
    if (!script)
        return setup->refuse("there is no memory for a plug-in");
    script->counters = stage_config_of(setup)->counters;
    for (; script->thread_count < settings->threads; script->thread_count++) {
        struct thread_context *context = &script->contexts[script->thread_count];
        context->script = script;
        script_thread_init(&context->thread, context->held, RTE_DIM(context->held), SCRIPT_VERDICT_HUNG);
    }
    rte_mempool_mem_iter(packet_pool, extend_pool_range, script);
    if (script->pool_end - script->pool_start > UINT32_MAX)
        fail("the packet buffers span more than the 4Gi that a TypeScript plug-in can address: lower hugepages.size");
    else if (script_threads_register_verdicts() == 0)
        return script;
    stop(script);
    return NULL;
}

static struct script_thread *thread_at(void *state, uint32_t index) {
    return &((struct script *)state)->contexts[index].thread;
}

static int control(void *state, uint32_t request, void *data, size_t bytes __rte_unused) {
    struct script *script = state;
    if (request == SCRIPT_REQUEST_READ_ADDRESSES) {
        struct script_addresses *addresses = data;
        for (uint32_t i = 0; i < script->thread_count; i++)
            addresses[i] = (struct script_addresses){
                .context = (uintptr_t)&script->contexts[i],
                .pool = script->pool_start,
                .pool_bytes = script->pool_end - script->pool_start,
            };
        return 0;
    }
    const struct script_thread_id *id = data;
    script_thread_set_closed(thread_at(script, id->index), request == SCRIPT_REQUEST_CLOSE_THREAD);
    return 0;
}

STAGE_KIND(script) = {
    .contract = {.start = start, .stop = stop},
    .script_thread = thread_at,
    .complete = script_threads_complete,
    .control = control,
};
