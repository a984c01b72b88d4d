#include "../../core/filter/filter.h"
#include "../../core/stage/stage.h"
#include "abi.h"

static void *start(const struct evpipe_setup *setup) {
    return filter_create(stage_config_of(setup)->settings, stage_config_of(setup)->bytes);
}

static void stop(void *filter) {
    filter_destroy(filter);
}

static void process(void *filter, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++)
        burst->verdicts[i] = filter_matches(filter, burst->packets[i]) ? FILTER_DROP_NONE : FILTER_DROP_FILTERED;
}

STAGE_KIND(filter) = {
    .contract = {.start = start, .process = process, .stop = stop},
    .keeps_headers = true,
};
