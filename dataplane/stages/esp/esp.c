/* Sets up the stage's associations, and hands its bursts to encrypt.c or decrypt.c. */
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"
#include "../../core/eal/dpdk_log.h"
#include "association.h"
#include <arpa/inet.h>
#include <rte_errno.h>
#include <sys/random.h>

#define OUTER_HOP_LIMIT 64

static bool encrypts(const struct esp *esp) {
    return esp->settings.outer_version != 0;
}

/* An edit drains the graph, so the two stages that share an SA's state never run at once. */
static struct sa_state *find_sa_state(const struct esp *previous, bool to_encrypt, uint32_t spi,
                                      const struct esp_key *key) {
    for (uint32_t i = 0; previous && encrypts(previous) == to_encrypt && i < previous->settings.association_count;
         i++) {
        struct sa_state *sa_state = previous->associations[i].sa_state;
        if (previous->settings.spis[i] == spi && memcmp(&sa_state->key, key, sizeof *key) == 0)
            return sa_state;
    }
    return NULL;
}

/* Other nodes and earlier runs use the same key without coordination, so the IV counter starts at a random value. */
static struct sa_state *create_sa_state(const struct esp_key *key) {
    struct sa_state *sa_state = allocate_cache_aligned(sizeof *sa_state);
    if (!sa_state || getrandom(&sa_state->next_iv, sizeof sa_state->next_iv, 0) != sizeof sa_state->next_iv) {
        fail("cannot start a security association: %m");
        free(sa_state);
        return NULL;
    }
    sa_state->key = *key;
    return sa_state;
}

/* DF stays clear, because nothing here handles ICMP "fragmentation needed". */
static bool write_outer_header(const struct esp_settings *settings, uint8_t header[IPV6_HEADER_BYTES]) {
    if (settings->outer_version == 4) {
        header[0] = RTE_IPV4_VHL_DEF;
        header[8] = OUTER_HOP_LIMIT;
        header[9] = IPPROTO_ESP;
        return inet_pton(AF_INET, settings->source, header + 12) &&
               inet_pton(AF_INET, settings->destination, header + 16);
    }
    header[0] = 6 << 4;
    header[6] = IPPROTO_ESP;
    header[7] = OUTER_HOP_LIMIT;
    return inet_pton(AF_INET6, settings->source, header + 8) && inet_pton(AF_INET6, settings->destination, header + 24);
}

static int prepare_outer_header(struct esp *esp) {
    if (!write_outer_header(&esp->settings, esp->outer_header))
        return fail("the tunnel's endpoints are not IPv%u addresses", esp->settings.outer_version);
    esp->outer_header_sum = rte_be_to_cpu_16(rte_raw_cksum(esp->outer_header, IPV4_HEADER_BYTES));
    return 0;
}

static int open_associations(struct esp *esp, const struct evpipe_setup *setup) {
    const struct esp_key *keys = RTE_PTR_ADD(stage_config_of(setup)->settings, sizeof esp->settings);
    if (!(esp->sessions = cipher_pool_create(setup->workers, esp->settings.association_count)))
        return -1;
    for (uint32_t i = 0; i < esp->settings.association_count; i++) {
        uint32_t spi = esp->settings.spis[i];
        struct sa_state *sa_state = find_sa_state(stage_config_of(setup)->previous, encrypts(esp), spi, &keys[i]);
        if (!sa_state && !(sa_state = create_sa_state(&keys[i])))
            return -1;
        sa_state->refcount++;
        esp->associations[i].sa_state = sa_state;
        if (!(esp->associations[i].cipher = cipher_create(esp->sessions, &keys[i], encrypts(esp))))
            return -1;
    }
    return 0;
}

static void close_association(struct association *association) {
    cipher_destroy(association->cipher);
    if (association->sa_state && --association->sa_state->refcount == 0) {
        explicit_bzero(association->sa_state, sizeof *association->sa_state);
        free(association->sa_state);
    }
}

static void stop(void *state) {
    struct esp *esp = state;
    for (uint32_t i = 0; i < esp->settings.association_count; i++)
        close_association(&esp->associations[i]);
    rte_mempool_free(esp->sessions);
    free(esp);
}

static void *start(const struct evpipe_setup *setup) {
    struct esp *esp = stage_allocate_state(setup, sizeof *esp, sizeof esp->settings);
    if (!esp)
        return NULL;
    if ((!encrypts(esp) || prepare_outer_header(esp) == 0) && open_associations(esp, setup) == 0)
        return esp;
    stop(esp);
    return NULL;
}

static void process(void *state, const struct evpipe_burst *burst) {
    if (encrypts(state))
        encrypt_number(state, burst);
}

static void spread(void *state, const struct evpipe_burst *burst) {
    (encrypts(state) ? encrypt_run : decrypt_run)(state, burst);
}

static void complete(void *state, const struct evpipe_burst *burst) {
    if (encrypts(state))
        evpipe_count(burst, 0, burst->count);
    else
        decrypt_check_replays(state, burst);
}

static int control(void *state, uint32_t request, void *data, size_t bytes) {
    const struct esp *esp = state;
    struct esp_sequence_numbers numbers = {0};
    if (request == ESP_REQUEST_READ_DRIVER)
        return (int)cipher_driver();
    if (request != ESP_REQUEST_READ_SEQUENCE_NUMBERS || bytes != sizeof numbers)
        return fail("an esp stage has no request %u with %zu bytes of data", request, bytes);
    for (uint32_t i = 0; i < esp->settings.association_count; i++) {
        const struct sa_state *sa_state = esp->associations[i].sa_state;
        numbers.highest[i] = (uint32_t)counter_read(encrypts(esp) ? &sa_state->last_sent : &sa_state->received.highest);
    }
    memcpy(data, &numbers, sizeof numbers);
    return 0;
}

STAGE_KIND(esp) = {
    .contract = {.start = start, .process = process, .stop = stop},
    .spread = spread,
    .complete = complete,
    .control = control,
};
