#include "stage.h"
#include "error.h"
#include <dlfcn.h>
#include <stdlib.h>

void *stage_copy_settings(const void *settings, size_t bytes, size_t expected) {
    void *copy = bytes == expected ? malloc(bytes) : NULL;
    if (!copy) {
        fail("cannot keep %zu bytes as a stage's %zu bytes of settings", bytes, expected);
        return NULL;
    }
    return memcpy(copy, settings, bytes);
}

struct evpipe_stage *evpipe_stage_create(const char *name, const void *settings, size_t bytes) {
    char symbol[128];
    snprintf(symbol, sizeof symbol, "evpipe_stage_kind_%s", name);
    const struct stage_kind *kind = dlsym(RTLD_DEFAULT, symbol);
    if (!kind) {
        fail("this libevpipe has no stage kind %s: build it again", name);
        return NULL;
    }
    struct evpipe_stage *stage = malloc(sizeof *stage);
    if (!stage) {
        fail("there is no memory for a stage");
        return NULL;
    }
    *stage = (struct evpipe_stage){.kind = *kind, .state = kind->create(settings, bytes)};
    if (stage->state)
        return stage;
    free(stage);
    return NULL;
}

void evpipe_stage_destroy(struct evpipe_stage *stage) {
    stage->kind.destroy(stage->state);
    free(stage);
}
