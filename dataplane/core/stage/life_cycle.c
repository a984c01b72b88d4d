/* Creates, reads and destroys stages. */
#include "../base/cache_lines.h"
#include "../base/error.h"
#include "../eal/device.h"
#include "held.h"
#include "stage_calls.h"

void *stage_allocate_state(const struct evpipe_setup *setup, size_t bytes, size_t settings_bytes) {
    const struct stage_config *config = stage_config_of(setup);
    if (config->bytes < settings_bytes)
        return fail_null("a stage needs %zu bytes of settings, and got %zu", settings_bytes, config->bytes);
    void *state = allocate_cache_aligned(bytes);
    return state ? memcpy(state, config->settings, settings_bytes) : fail_null("there is no memory for a stage");
}

const struct evpipe_kind *evpipe_kind_find(const char *name) {
    return kind_find("stage", name);
}

static struct evpipe_stage *allocate_stage(const struct evpipe_kind *kind, const struct evpipe_stage_shape *shape) {
    uint32_t workers = device.settings.workers, first_named = 1 + shape->drop_reasons;
    size_t head = sizeof(struct evpipe_stage) + (workers + 1) * sizeof(struct stage_worker);
    uint32_t first_core = first_named + shape->counters, counter_count = first_core + EVPIPE_STAGE_COUNTER_COUNT;
    size_t row = RTE_CACHE_LINE_ROUNDUP(counter_count * sizeof(counter));
    struct evpipe_stage *stage = allocate_cache_aligned(head + (workers + 1) * row);
    if (!stage)
        return fail_null("there is no memory for a stage");
    *stage = (struct evpipe_stage){.kind = *kind,
                                   .drop_reasons = shape->drop_reasons,
                                   .counter_count = counter_count,
                                   .timer_ms = shape->timer_ms ? shape->timer_ms : kind->contract.timer_ms,
                                   .worker_count = workers};
    for (uint32_t i = 0; i <= workers; i++) {
        counter *drops = RTE_PTR_ADD(stage, head + i * row);
        stage->workers[i].drops = drops;
        stage->workers[i].core_counters = drops + first_core;
        stage->workers[i].stage = stage;
        stage->workers[i].burst = (struct evpipe_burst){
            .worker = i,
            .counters = (uint64_t *)(drops + first_named),
            .ways = stage->ways,
            .counter_count = shape->counters,
            .way_count = (uint32_t)kind->contract.ways.count,
            .shard_mask = shape->shards - 1,
            .calls = &stage_calls,
        };
    }
    return stage;
}

static struct evpipe_setting with_value(struct evpipe_setting setting, const char *value) {
    if (setting.type == EVPIPE_TYPE_TEXT)
        setting.text = value;
    else if (setting.type == EVPIPE_TYPE_BOOLEAN)
        setting.boolean = !strcmp(value, "true");
    else
        setting.integer = strtoll(value, NULL, 10);
    return setting;
}

/*
 * Calls the stage's `start`. If the kind declares ways and settings in C, as a shared object does, `config.settings`
 * begins with one verdict byte for each way, followed by one NUL-terminated string for each setting.
 */
static bool start_stage(struct evpipe_stage *stage, struct stage_config config) {
    const struct evpipe_plugin *contract = &stage->kind.contract;
    struct evpipe_setting settings[contract->settings.count + 1];
    const char *value = config.settings;
    for (size_t i = 0; i < contract->ways.count; i++)
        stage->ways[i] = (uint8_t)*value++;
    for (size_t i = 0; i < contract->settings.count; i++, value += strlen(value) + 1)
        settings[i] = with_value(contract->settings.items[i], value);
    config.setup.settings = settings;
    /* This message remains if `start` fails without setting its own. */
    fail_null("start returned NULL without giving a reason");
    return stage->started = !contract->start || (stage->state = contract->start(&config.setup));
}

static bool start_workers(struct evpipe_stage *stage) {
    const struct evpipe_plugin *contract = &stage->kind.contract;
    for (uint32_t i = 0; i < stage->worker_count; stage->started_workers = ++i)
        if (contract->start_worker && !(stage->workers[i].burst.worker_state = contract->start_worker(stage->state, i)))
            return fail_null("start_worker returned NULL for worker %u", i);
    return true;
}

struct evpipe_stage *evpipe_stage_create(const struct evpipe_kind *kind, const struct evpipe_stage_shape *shape,
                                         const void *settings, size_t bytes, struct evpipe_stage *previous,
                                         struct evpipe_interface *copies_to) {
    if (shape->drop_reasons >= EVPIPE_BAD_VERDICT || kind->contract.ways.count > MAX_WAYS)
        return fail_null("the stage declares too many drop reasons or ways");
    if ((kind->contract.on_timer || kind->contract.flush) && !shape->is_atomic)
        return fail_null("its on_timer and flush hooks need exclusive use of a shard: set schedule: atomic");
    struct evpipe_stage *stage = allocate_stage(kind, shape);
    if (!stage)
        return NULL;
    struct stage_config config = {
        .setup = {.workers = stage->worker_count, .shards = shape->shards, .refuse = fail_null},
        .settings = settings,
        .bytes = bytes,
        .previous = previous ? previous->state : NULL,
        .copies_to = copies_to,
        .counters = (counter *)stage->workers[stage->worker_count].burst.counters,
        .stage = stage,
    };
    if (start_stage(stage, config) && start_workers(stage))
        return stage;
    evpipe_stage_destroy(stage, NULL);
    return NULL;
}

void evpipe_stage_set_budget(struct evpipe_stage *stage, uint32_t buffers) {
    stage->budget = buffers;
}

bool evpipe_stage_has_flush(struct evpipe_stage *stage) {
    return stage->kind.contract.flush;
}

int evpipe_stage_control(struct evpipe_stage *stage, uint32_t request, void *data, size_t bytes) {
    return stage->kind.control ? stage->kind.control(stage->state, request, data, bytes)
                               : fail("this stage kind has no control function");
}

void evpipe_stage_counters(struct evpipe_stage *stage, uint64_t *counters) {
    memset(counters, 0, stage->counter_count * sizeof *counters);
    /* The workers' counters are read last, so that a snapshot never shows more copies transmitted than made. */
    for (uint32_t row = stage->worker_count + 1; row-- > 0; atomic_thread_fence(memory_order_acquire))
        for (uint32_t i = 0; i < stage->counter_count; i++)
            counters[i] += counter_read(&stage->workers[row].drops[i]);
}

void evpipe_stage_destroy(struct evpipe_stage *stage, uint64_t *counters) {
    const struct evpipe_plugin *contract = &stage->kind.contract;
    for (uint32_t i = 0; contract->stop_worker && i < stage->started_workers; i++)
        contract->stop_worker(stage->state, stage->workers[i].burst.worker_state);
    if (stage->started && contract->stop)
        contract->stop(stage->state);
    held_drop_abandoned(stage);
    if (counters)
        evpipe_stage_counters(stage, counters);
    free(stage);
}
