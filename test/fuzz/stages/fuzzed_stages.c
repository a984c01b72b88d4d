#include "fuzzed_stages.h"
#include "../../../dataplane/core/eal/device.h"
#include "../../../dataplane/core/eal/tables.h"
#include "../target.h"
#include "buffers.h"
#include <rte_malloc.h>
#include <sanitizer/lsan_interface.h>

#define TABLE_MEBIBYTES 32
#define FILLER_BYTES 4096

struct device device = {.settings = {.workers = 2, .table_mebibytes = TABLE_MEBIBYTES}};
struct fuzzed_stage fuzzed_stages[MAX_FUZZED_STAGES];
unsigned fuzzed_stage_count;
static struct evpipe_kind *loaded;

static void start_dpdk(void) {
    uint32_t cpus[64];
    char lcores[512];
    int length = sprintf(lcores, "--lcores=0@(");
    for (int i = 0, count = evpipe_allowed_cpus(cpus, RTE_DIM(cpus)); i < count; i++)
        length += sprintf(lcores + length, "%u%c", cpus[i], i + 1 < count ? ',' : ')');
    const char *arguments[] = {"fuzz", lcores, "--no-huge", "--no-shconf", "--no-pci", "--no-telemetry", "-m64"};
    /* EAL leaks one of its arguments, once. */
    __lsan_disable();
    if (evpipe_start(RTE_DIM(arguments), arguments, BUFFERS) < 0)
        REQUIRE(!fprintf(stderr, "%s\n", evpipe_error()));
    __lsan_enable();
    packet_pool = buffers_create_pool();
}

/* Reads into an allocation of the exact size, so that ASan sees a read past the end. */
static void *read_exactly(FILE *file, size_t bytes) {
    void *data = malloc(bytes);
    REQUIRE(fread(data, 1, bytes, file) == bytes);
    return data;
}

static struct evpipe_stage *create(const struct fuzzed_stage *fuzzed, const void *settings,
                                   struct evpipe_interface *copies_to) {
    struct evpipe_stage_shape shape = {fuzzed->plan.drop_reasons, fuzzed->plan.counters + SPARE_COUNTERS,
                                       fuzzed->plan.shards, .is_atomic = true};
    return evpipe_stage_create(fuzzed->kind, &shape, settings, fuzzed->plan.settings_bytes, fuzzed->stage, copies_to);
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

/* Creates the stage with no free table memory, and then with more and more. No failed attempt may leak any. */
static void create_with_little_memory(struct fuzzed_stage fuzzed, const void *settings,
                                      struct evpipe_interface *copies_to) {
    static void *filler[(TABLE_MEBIBYTES << 20) / FILLER_BYTES];
    size_t held = 0;
    while ((filler[held] = rte_malloc_socket(NULL, FILLER_BYTES, 0, tables_socket())))
        held++;
    fuzzed.stage = NULL;
    for (size_t freed = 0; !fuzzed.stage;) {
        uint64_t before = evpipe_tables_in_use();
        if ((fuzzed.stage = create(&fuzzed, settings, copies_to)))
            evpipe_stage_destroy(fuzzed.stage, NULL);
        else
            REQUIRE(held > 0 && strstr(evpipe_error(), "tableMemory"));
        REQUIRE(evpipe_tables_in_use() == before);
        for (size_t goal = freed + freed / 4 + 1; freed < goal && held > 0; freed++)
            rte_free(filler[--held]);
    }
    while (held > 0)
        rte_free(filler[--held]);
}

static void create_next(struct fuzzed_stage *fuzzed, FILE *file, struct evpipe_interface *copies_to) {
    void *settings = read_exactly(file, fuzzed->plan.settings_bytes);
    void *request = read_exactly(file, fuzzed->plan.request_bytes);
    REQUIRE((fuzzed->kind = *fuzzed->plan.kind ? evpipe_kind_find(fuzzed->plan.kind) : load_shared_object()));
    uint64_t tables = evpipe_tables_in_use();
    /* Create the stage twice, so that the fuzzed stage has replaced another, as after an edit. */
    struct evpipe_stage *replaced = fuzzed->stage = create(fuzzed, settings, copies_to);
    if (!replaced || !(fuzzed->stage = create(fuzzed, settings, copies_to)))
        REQUIRE(!fprintf(stderr, "%s: %s\n", fuzzed->plan.kind, evpipe_error()));
    evpipe_stage_destroy(replaced, NULL);
    if (evpipe_tables_in_use() > tables)
        create_with_little_memory(*fuzzed, settings, copies_to);
    if (fuzzed->plan.request_bytes)
        REQUIRE(evpipe_stage_control(fuzzed->stage, fuzzed->plan.request, request, fuzzed->plan.request_bytes) >= 0);
    free(settings);
    free(request);
}

static void destroy_all(void) {
    for (; fuzzed_stage_count > 0; fuzzed_stages[fuzzed_stage_count].stage = NULL)
        evpipe_stage_destroy(fuzzed_stages[--fuzzed_stage_count].stage, NULL);
    evpipe_kind_unload(loaded);
}

void fuzzed_stages_create(struct evpipe_interface *copies_to) {
    start_dpdk();
    FILE *file = fopen("stages", "r");
    REQUIRE(file);
    while (fuzzed_stage_count < MAX_FUZZED_STAGES &&
           fread(&fuzzed_stages[fuzzed_stage_count].plan, sizeof fuzzed_stages->plan, 1, file) == 1)
        create_next(&fuzzed_stages[fuzzed_stage_count++], file, copies_to);
    REQUIRE(feof(file));
    fclose(file);
    atexit(destroy_all);
}
