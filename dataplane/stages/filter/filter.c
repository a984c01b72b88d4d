#include "../../filter/filter.h"
#include "../../native/stage.h"

static void *create(const void *program, size_t bytes) {
    return filter_create(program, bytes);
}

static void destroy(void *filter) {
    filter_destroy(filter);
}

static bool process(void *filter, struct rte_mbuf **packets, uint16_t count, uint8_t *verdicts) {
    bool dropped = false;
    for (uint16_t i = 0; i < count; i++)
        dropped |= verdicts[i] = !filter_matches(filter, packets[i]);
    return dropped;
}

STAGE_KIND(filter) = {create, destroy, process};
