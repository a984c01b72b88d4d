/* Loads a shared object that was built against evpipe_stage.h as a stage kind. */
#include "../../core/base/error.h"
#include "../../core/stage/stage.h"
#include "library.h"
#include <dlfcn.h>
#include <inttypes.h>
#include <stdlib.h>

/* A plug-in of this version has a shorter struct, which ends after `stop`. */
#define OLDEST_VERSION 2
#define OLDEST_VERSION_BYTES offsetof(struct evpipe_plugin, on_timer)

struct shared_object {
    struct evpipe_kind kind;
    struct library library;
};

static int find_contract(struct shared_object *object) {
    const struct evpipe_plugin *plugin = dlsym(object->library.handle, "evpipe_plugin");
    if (!plugin)
        return fail(
            "the plug-in has no symbol evpipe_plugin: define the stage with EVPIPE_STAGE(...) from evpipe_stage.h");
    if (plugin->version < OLDEST_VERSION || plugin->version > EVPIPE_STAGE_VERSION)
        return fail("the plug-in was built against version %u of evpipe_stage.h: build it again with version %d, which "
                    "`evpipe new stage NAME --lang c` writes",
                    plugin->version, EVPIPE_STAGE_VERSION);
    memcpy(&object->kind.contract, plugin, plugin->version == OLDEST_VERSION ? OLDEST_VERSION_BYTES : sizeof *plugin);
    if (!object->kind.contract.on_timer != !object->kind.contract.timer_ms)
        return fail("the plug-in has only one of on_timer and timer_ms: give both to EVPIPE_STAGE(...)");
    return plugin->process ? 0 : fail("the plug-in has no process function: give one to EVPIPE_STAGE(...)");
}

struct evpipe_kind *evpipe_kind_load(const void *shared_object, size_t bytes) {
    struct shared_object *object = calloc(1, sizeof *object);
    if (!object)
        return fail_null("there is no memory for a plug-in");
    if (library_open(&object->library, shared_object, bytes) < 0)
        free(object);
    else if (find_contract(object) < 0)
        evpipe_kind_unload(&object->kind);
    else
        return &object->kind;
    return NULL;
}

void evpipe_kind_unload(struct evpipe_kind *kind) {
    library_close(&((struct shared_object *)kind)->library);
    free(kind);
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

static void describe_names(FILE *out, const char *what, struct evpipe_names names) {
    for (size_t i = 0; i < names.count; i++)
        describe_one(out, what, names.items[i], NULL);
}

int evpipe_kind_describe(const struct evpipe_kind *kind, char *text, size_t room) {
    const struct evpipe_plugin *plugin = &kind->contract;
    FILE *out = fmemopen(text, room, "w");
    if (!out)
        return fail("cannot read the plug-in's declarations: %m");
    for (size_t i = 0; i < plugin->settings.count; i++)
        describe_setting(out, &plugin->settings.items[i]);
    describe_names(out, "counter", plugin->counters);
    describe_names(out, "dropReason", plugin->drop_reasons);
    describe_names(out, "way", plugin->ways);
    long length = fflush(out) || ferror(out) ? -1 : ftell(out);
    fclose(out);
    return length < 0 ? fail("the plug-in's names and defaults take more than %zu bytes: shorten them", room)
                      : (int)length;
}
