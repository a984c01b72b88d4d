/* Runs a stage that was built against evpipe_stage.h. */
#include "../../native/cache_lines.h"
#include "../../native/device.h"
#include "../../native/error.h"
#include "library.h"
#include "plugin.h"
#include <dlfcn.h>
#include <inttypes.h>
#include <stdarg.h>

#define LIES_AT(field, at, type)                                                                                       \
    _Static_assert(offsetof(struct rte_mbuf, field) == (at) &&                                                         \
                       RTE_SIZEOF_FIELD(struct rte_mbuf, field) == sizeof(type),                                       \
                   "evpipe_stage.h reads " #field " elsewhere, so this DPDK needs a new EVPIPE_STAGE_VERSION")
LIES_AT(buf_addr, EVPIPE_AT_BUFFER, void *);
LIES_AT(data_off, EVPIPE_AT_DATA_OFFSET, uint16_t);
LIES_AT(pkt_len, EVPIPE_AT_FRAME_LENGTH, uint32_t);
LIES_AT(data_len, EVPIPE_AT_LENGTH, uint16_t);
LIES_AT(hash, EVPIPE_AT_FLOW_IDS, flow_id[EVPIPE_FLOW_FIXED]);
LIES_AT(next, EVPIPE_AT_NEXT, void *);

enum request {
    /* Writes three texts for each thing that the plug-in declares: what it is, its name and its default. */
    DESCRIBE,
    /* Takes a text for each setting. In both, a text ends with a zero byte. */
    START
};

struct shared_object {
    struct evpipe_plugin plugin;
    void *state, *worker_states[MAX_WORKERS];
    uint32_t workers, shards, started_workers;
    bool started;
    struct library library;
};

static int find_plugin(struct shared_object *object) {
    const struct evpipe_plugin *plugin = dlsym(object->library.handle, "evpipe_plugin");
    if (!plugin)
        return fail("it has no symbol evpipe_plugin: define the stage with EVPIPE_STAGE(...) from evpipe_stage.h");
    if (plugin->version != EVPIPE_STAGE_VERSION)
        return fail("it was built against version %u of evpipe_stage.h: build it again with this evpipe's, version %d",
                    plugin->version, EVPIPE_STAGE_VERSION);
    object->plugin = *plugin;
    return plugin->process ? 0 : fail("it has no process function: give one to EVPIPE_STAGE(...)");
}

static void destroy(void *state) {
    struct shared_object *object = state;
    for (uint32_t i = 0; object->plugin.stop_worker && i < object->started_workers; i++)
        object->plugin.stop_worker(object->state, object->worker_states[i]);
    if (object->started && object->plugin.stop)
        object->plugin.stop(object->state);
    library_close(&object->library);
    free(object);
}

static void *create(const struct stage_setup *setup) {
    struct shared_object *object = allocate_lines(sizeof *object);
    if (!object) {
        fail("there is no memory for a plug-in");
        return NULL;
    }
    *object = (struct shared_object){.workers = setup->workers, .shards = setup->shards};
    if (library_open(&object->library, setup->settings, setup->bytes) < 0)
        free(object);
    else if (find_plugin(object) < 0)
        destroy(object);
    else
        return object;
    return NULL;
}

static void describe_one(FILE *out, const char *what, const char *name, const char *value) {
    fprintf(out, "%s%c%s%c%s%c", what, 0, name ? name : "", 0, value ? value : "", 0);
}

static void describe_setting(FILE *out, const struct evpipe_setting *setting) {
    char number[24];
    if (setting->type == EVPIPE_TYPE_TEXT) {
        describe_one(out, "text", setting->name, setting->text);
    } else if (setting->type == EVPIPE_TYPE_BOOLEAN) {
        describe_one(out, "boolean", setting->name, setting->boolean ? "true" : "false");
    } else {
        snprintf(number, sizeof number, "%" PRId64, setting->integer);
        describe_one(out, "integer", setting->name, number);
    }
}

static int describe(const struct evpipe_plugin *plugin, char *text, size_t room) {
    FILE *out = fmemopen(text, room, "w");
    if (!out)
        return fail("cannot read what it declares: %m");
    for (size_t i = 0; i < plugin->settings.count; i++)
        describe_setting(out, &plugin->settings.items[i]);
    for (size_t i = 0; i < plugin->counters.count; i++)
        describe_one(out, "counter", plugin->counters.items[i], NULL);
    for (size_t i = 0; i < plugin->drop_reasons.count; i++)
        describe_one(out, "dropReason", plugin->drop_reasons.items[i], NULL);
    long length = fflush(out) || ferror(out) ? -1 : ftell(out);
    fclose(out);
    return length < 0 ? fail("its names and defaults take more than %zu bytes: shorten them", room) : (int)length;
}

static __attribute__((format(printf, 1, 2))) void *refuse(const char *format, ...) {
    char why[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why, sizeof why, format, arguments);
    va_end(arguments);
    fail("it refused to start: %s", why);
    return NULL;
}

static int start_globally(struct shared_object *object, const char *value) {
    const struct evpipe_plugin *plugin = &object->plugin;
    struct evpipe_setting settings[plugin->settings.count + 1];
    for (size_t i = 0; i < plugin->settings.count; i++, value += strlen(value) + 1) {
        settings[i] = plugin->settings.items[i];
        if (settings[i].type == EVPIPE_TYPE_TEXT)
            settings[i].text = value;
        else if (settings[i].type == EVPIPE_TYPE_BOOLEAN)
            settings[i].boolean = !strcmp(value, "true");
        else
            settings[i].integer = strtoll(value, NULL, 10);
    }
    refuse("start gave NULL, and no reason");
    object->state = plugin->start(&(struct evpipe_setup){settings, object->workers, object->shards, refuse});
    return object->state ? 0 : -1;
}

static int start(struct shared_object *object, const char *values) {
    if (object->plugin.start && start_globally(object, values) < 0)
        return -1;
    object->started = true;
    for (uint32_t i = 0; i < object->workers; object->started_workers = ++i)
        if (object->plugin.start_worker && !(object->worker_states[i] = object->plugin.start_worker(object->state, i)))
            return fail("start_worker gave NULL for worker %u", i);
    return 0;
}

static int control(void *state, uint32_t request, void *data, size_t bytes) {
    struct shared_object *object = state;
    return request == DESCRIBE ? describe(&object->plugin, data, bytes) : start(object, data);
}

static struct evpipe_headers find_headers(const struct evpipe_packet *packet) {
    return plugin_headers((const struct rte_mbuf *)packet);
}

/* The plug-in's verdicts must never reach the hop, which would take some for exits. */
static bool count_drops(const struct stage_burst *burst, size_t reasons) {
    uint8_t any = 0, *verdicts = burst->verdicts;
    for (size_t i = 0, count = burst->count; i < count; i++)
        any |= verdicts[i];
    for (uint16_t i = 0; any && i < burst->count; i++) {
        if (!verdicts[i])
            continue;
        unsigned reason = verdicts[i] <= reasons ? DROP_FIRST_DECLARED + verdicts[i] - 1 : DROP_BAD_VERDICT;
        counter_add(&burst->worker.counters[reason], 1);
        verdicts[i] = VERDICT_COUNTED_DROP;
    }
    return any;
}

static bool process(void *state, const struct stage_burst *burst) {
    const struct shared_object *object = state;
    const struct evpipe_plugin *plugin = &object->plugin;
    struct evpipe_burst shown = {
        .packets = (struct evpipe_packet *const *)burst->packets,
        .count = burst->count,
        .worker = burst->worker.index,
        .worker_state = object->worker_states[burst->worker.index],
        .verdicts = burst->verdicts,
        .counters = (uint64_t *)(burst->worker.counters + DROP_FIRST_DECLARED + plugin->drop_reasons.count),
        .counter_count = (uint32_t)plugin->counters.count,
        .flow_key = burst->flow_key,
        .shard_mask = object->shards - 1,
        .find_headers = find_headers,
    };
    plugin->process(object->state, &shown);
    return count_drops(burst, plugin->drop_reasons.count);
}

STAGE_KIND(shared_object) = {.create = create, .destroy = destroy, .process = process, .control = control};
