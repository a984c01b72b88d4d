#include "../../core/filter/filter.h"
#include "../../core/stage/stage.h"
#include "abi.h"
#include <stdlib.h>

struct classifier {
    uint32_t rule_count;
    struct {
        struct filter *filter;
        uint8_t verdict;
    } rules[];
};

static void stop(void *state) {
    struct classifier *classifier = state;
    for (uint32_t i = 0; i < classifier->rule_count; i++)
        filter_destroy(classifier->rules[i].filter);
    free(classifier);
}

static void *start(const struct evpipe_setup *setup) {
    struct classify_settings settings;
    memcpy(&settings, stage_config_of(setup)->settings, sizeof settings);
    struct classifier *classifier = calloc(1, sizeof *classifier + settings.rule_count * sizeof *classifier->rules);
    if (!classifier)
        return setup->refuse("there is no memory for a classify stage");
    const uint8_t *at = RTE_PTR_ADD(stage_config_of(setup)->settings, sizeof settings);
    while (classifier->rule_count < settings.rule_count) {
        struct classify_rule header;
        memcpy(&header, at, sizeof header);
        struct filter *filter = filter_create(at + sizeof header, header.program_bytes);
        if (!filter) {
            stop(classifier);
            return NULL;
        }
        classifier->rules[classifier->rule_count].filter = filter;
        classifier->rules[classifier->rule_count++].verdict = (uint8_t)header.verdict;
        at += sizeof header + header.program_bytes;
    }
    return classifier;
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct classifier *classifier = state;
    for (uint32_t i = 0; i < burst->count; i++) {
        uint32_t rule = 0;
        while (rule < classifier->rule_count && !filter_matches(classifier->rules[rule].filter, burst->packets[i]))
            rule++;
        evpipe_count(burst, rule, 1);
        if (rule < classifier->rule_count)
            burst->verdicts[i] = classifier->rules[rule].verdict;
    }
}

STAGE_KIND(classify) = {
    .contract = {.start = start, .process = process, .stop = stop},
    .keeps_headers = true,
};
