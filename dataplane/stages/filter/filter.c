#include "../../filter/filter.h"
#include "../../native/stage.h"

static void *create(const struct stage_setup *setup) {
    return filter_create(setup->settings, setup->bytes);
}

static void destroy(void *filter) {
    filter_destroy(filter);
}

static bool process(void *filter, const struct stage_burst *burst) {
    bool dropped = false;
    for (uint16_t i = 0; i < burst->count; i++)
        dropped |= burst->verdicts[i] = !filter_matches(filter, burst->packets[i]);
    return dropped;
}

STAGE_KIND(filter) = {.create = create, .destroy = destroy, .process = process};
