#include "stage.h"
#include "cache_lines.h"
#include "device.h"
#include "error.h"
#include <dlfcn.h>

void *stage_copy_settings(const struct stage_setup *setup, size_t expected) {
    void *copy = setup->bytes == expected ? allocate_lines(expected) : NULL;
    if (!copy) {
        fail("cannot keep %zu bytes as a stage's %zu bytes of settings", setup->bytes, expected);
        return NULL;
    }
    return memcpy(copy, setup->settings, expected);
}

static struct evpipe_stage *allocate_stage(const struct stage_kind *kind, uint32_t counters) {
    uint32_t workers = device.settings.workers;
    size_t head = RTE_CACHE_LINE_ROUNDUP(sizeof(struct evpipe_stage) + (workers + 1) * sizeof(struct stage_worker));
    size_t row = RTE_CACHE_LINE_ROUNDUP(counters * sizeof(counter));
    struct evpipe_stage *stage = allocate_lines(head + (workers + 1) * row);
    if (!stage) {
        fail("there is no memory for a stage");
        return NULL;
    }
    *stage = (struct evpipe_stage){.kind = *kind, .counter_count = counters, .worker_count = workers};
    for (uint32_t i = 0; i <= workers; i++)
        stage->workers[i] = (struct stage_worker){.index = i, .counters = RTE_PTR_ADD(stage, head + i * row)};
    return stage;
}

static bool start_workers(struct evpipe_stage *stage) {
    for (uint32_t i = 0; stage->kind.start_worker && i < stage->worker_count; i++)
        if (!(stage->workers[i].state = stage->kind.start_worker(stage->state, i)))
            return false;
    return true;
}

struct evpipe_stage *evpipe_stage_create(const char *name, const void *settings, size_t bytes, uint32_t counters,
                                         uint32_t shards, struct evpipe_stage *previous,
                                         struct evpipe_interface *copies_to) {
    char symbol[128];
    snprintf(symbol, sizeof symbol, "evpipe_stage_kind_%s", name);
    const struct stage_kind *kind = dlsym(RTLD_DEFAULT, symbol);
    if (!kind) {
        fail("this libevpipe has no stage kind %s: build it again", name);
        return NULL;
    }
    struct evpipe_stage *stage = allocate_stage(kind, counters);
    if (!stage)
        return NULL;
    stage->state = kind->create(&(struct stage_setup){
        .settings = settings,
        .bytes = bytes,
        .workers = stage->worker_count,
        .shards = shards,
        .previous = previous ? previous->state : NULL,
        .copies_to = copies_to,
        .counters = stage->workers[stage->worker_count].counters,
    });
    if (stage->state && start_workers(stage))
        return stage;
    evpipe_stage_destroy(stage, NULL);
    return NULL;
}

int evpipe_stage_control(struct evpipe_stage *stage, uint32_t request, void *data, size_t bytes) {
    return stage->kind.control ? stage->kind.control(stage->state, request, data, bytes)
                               : fail("this stage takes no requests");
}

void evpipe_stage_counters(struct evpipe_stage *stage, uint64_t *counters) {
    memset(counters, 0, stage->counter_count * sizeof *counters);
    /* The workers' last, so that no more copies seem to have left than were made. */
    for (uint32_t row = stage->worker_count + 1; row-- > 0; atomic_thread_fence(memory_order_acquire))
        for (uint32_t i = 0; i < stage->counter_count; i++)
            counters[i] += counter_read(&stage->workers[row].counters[i]);
}

void evpipe_stage_destroy(struct evpipe_stage *stage, uint64_t *counters) {
    for (uint32_t i = 0; stage->kind.stop_worker && i < stage->worker_count && stage->workers[i].state; i++)
        stage->kind.stop_worker(stage->state, stage->workers[i].state);
    if (stage->state)
        stage->kind.destroy(stage->state);
    if (counters && stage->counter_count)
        evpipe_stage_counters(stage, counters);
    free(stage);
}
