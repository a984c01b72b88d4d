#include "subjects.h"
#include "../../../dataplane/core/eal/device.h"
#include "../../../dataplane/core/eal/tables.h"
#include "../target.h"
#include "buffers.h"
#include <rte_malloc.h>
#include <sanitizer/lsan_interface.h>

#define TABLE_MEBIBYTES 32
#define BALLAST_BYTES 4096

struct device device = {.settings = {.workers = 2, .table_mebibytes = TABLE_MEBIBYTES}};
struct subject subjects[MAX_SUBJECTS];
unsigned subject_count;
static struct evpipe_kind *loaded;

static void start_dpdk(void) {
    uint32_t cpus[64];
    char lcores[512];
    int length = sprintf(lcores, "--lcores=0@(");
    for (int i = 0, count = evpipe_allowed_cpus(cpus, RTE_DIM(cpus)); i < count; i++)
        length += sprintf(lcores + length, "%u%c", cpus[i], i + 1 < count ? ',' : ')');
    const char *arguments[] = {"fuzz", lcores, "--no-huge", "--no-shconf", "--no-pci", "--no-telemetry", "-m64"};
    /* EAL loses one of its arguments, once. */
    __lsan_disable();
    if (evpipe_start(RTE_DIM(arguments), arguments, BUFFERS) < 0)
        REQUIRE(!fprintf(stderr, "%s\n", evpipe_error()));
    __lsan_enable();
    packet_pool = buffers_create_pool();
}

/* In a block of their own, so that reading past them shows. */
static void *read_exactly(FILE *file, size_t bytes) {
    void *data = malloc(bytes);
    REQUIRE(fread(data, 1, bytes, file) == bytes);
    return data;
}

static struct evpipe_stage *create(const struct subject *subject, const void *settings,
                                   struct evpipe_interface *copies_to) {
    struct evpipe_stage_shape shape = {subject->plan.drop_reasons, subject->plan.counters + SPARE_COUNTERS,
                                       subject->plan.shards};
    return evpipe_stage_create(subject->kind, &shape, settings, subject->plan.settings_bytes, subject->stage,
                               copies_to);
}

static struct evpipe_kind *load_shared_object(void) {
    FILE *file = fopen("plugin.so", "r");
    REQUIRE(file && fseek(file, 0, SEEK_END) == 0);
    size_t bytes = (size_t)ftell(file);
    rewind(file);
    void *code = read_exactly(file, bytes);
    loaded = evpipe_kind_load(code, bytes);
    free(code);
    fclose(file);
    return loaded;
}

/* Tries with no table memory, and then with more and more. No failure may keep any. */
static void create_in_want(struct subject subject, const void *settings, struct evpipe_interface *copies_to) {
    static void *ballast[(TABLE_MEBIBYTES << 20) / BALLAST_BYTES];
    size_t held = 0;
    while ((ballast[held] = rte_malloc_socket(NULL, BALLAST_BYTES, 0, tables_socket())))
        held++;
    subject.stage = NULL;
    for (size_t freed = 0; !subject.stage;) {
        uint64_t before = evpipe_tables_in_use();
        if ((subject.stage = create(&subject, settings, copies_to)))
            evpipe_stage_destroy(subject.stage, NULL);
        else
            REQUIRE(held > 0 && strstr(evpipe_error(), "tableMemory"));
        REQUIRE(evpipe_tables_in_use() == before);
        for (size_t goal = freed + freed / 4 + 1; freed < goal && held > 0; freed++)
            rte_free(ballast[--held]);
    }
    while (held > 0)
        rte_free(ballast[--held]);
}

static void create_next(struct subject *subject, FILE *file, struct evpipe_interface *copies_to) {
    void *settings = read_exactly(file, subject->plan.settings_bytes);
    void *request = read_exactly(file, subject->plan.request_bytes);
    REQUIRE((subject->kind = *subject->plan.kind ? evpipe_kind_find(subject->plan.kind) : load_shared_object()));
    uint64_t tables = evpipe_tables_in_use();
    /* The stage that runs has replaced another, as after an edit. */
    struct evpipe_stage *replaced = subject->stage = create(subject, settings, copies_to);
    if (!replaced || !(subject->stage = create(subject, settings, copies_to)))
        REQUIRE(!fprintf(stderr, "%s: %s\n", subject->plan.kind, evpipe_error()));
    evpipe_stage_destroy(replaced, NULL);
    if (evpipe_tables_in_use() > tables)
        create_in_want(*subject, settings, copies_to);
    if (subject->plan.request_bytes)
        REQUIRE(evpipe_stage_control(subject->stage, subject->plan.request, request, subject->plan.request_bytes) >= 0);
    free(settings);
    free(request);
}

static void destroy_all(void) {
    for (; subject_count > 0; subjects[subject_count].stage = NULL)
        evpipe_stage_destroy(subjects[--subject_count].stage, NULL);
    evpipe_kind_unload(loaded);
}

void subjects_create(struct evpipe_interface *copies_to) {
    start_dpdk();
    FILE *file = fopen("stages", "r");
    REQUIRE(file);
    while (subject_count < MAX_SUBJECTS && fread(&subjects[subject_count].plan, sizeof subjects->plan, 1, file) == 1)
        create_next(&subjects[subject_count++], file, copies_to);
    REQUIRE(feof(file));
    fclose(file);
    atexit(destroy_all);
}
