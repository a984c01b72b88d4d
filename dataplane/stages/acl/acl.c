#include "../../core/base/cache_lines.h"
#include "../../core/stage/stage.h"
#include "../plain_ipv4.h"
#include "flow_cache.h"
#include "prefilter.h"
#include "trie.h"
#include <malloc.h>

struct acl {
    struct acl_settings settings;
    /* These are indexed by rule number, as the counters are. Number 0 is the default action. */
    uint8_t *verdicts;
    struct {
        struct rte_acl_ctx *context;
        uint32_t version;
        struct prefilter prefilter;
    } tries[];
};

/* A burst's packets of one IP version. */
struct lookups {
    uint32_t count;
    const struct acl_key *keys[STAGE_BURST];
};

static void stop(void *state) {
    struct acl *acl = state;
    for (uint32_t i = 0; i < acl->settings.trie_count; i++)
        rte_acl_free(acl->tries[i].context);
    free(acl);
}

static void *start(const struct evpipe_setup *setup) {
    const struct acl_settings *settings = stage_config_of(setup)->settings;
    struct acl *acl = calloc(1, sizeof *acl + settings->trie_count * sizeof *acl->tries + settings->rule_count + 1);
    if (!acl)
        return setup->refuse("there is no memory for an acl stage");
    acl->settings = *settings;
    const void *next = settings + 1;
    for (uint32_t i = 0; i < settings->trie_count; i++) {
        const struct acl_trie_header *trie = next;
        const struct acl_entry *entries = (const void *)(trie + 1);
        acl->tries[i].version = trie->ip_version;
        prefilter_build(&acl->tries[i].prefilter, entries, trie->entry_count);
        acl->tries[i].context = acl_trie_build(trie->ip_version, entries, trie->entry_count);
        /* Without this call, malloc keeps the tens of megabytes that the build has freed. */
        malloc_trim(0);
        if (!acl->tries[i].context) {
            stop(acl);
            return NULL;
        }
        next = entries + trie->entry_count;
    }
    acl->verdicts = memcpy(acl->tries + settings->trie_count, next, settings->rule_count + 1);
    return acl;
}

static void *start_worker(void *state __rte_unused, uint32_t worker __rte_unused) {
    return allocate_cache_aligned(sizeof(struct flow_cache));
}

static void stop_worker(void *state __rte_unused, void *cache) {
    free(cache);
}

/* A receiver ignores bytes past the IP length, so a tiny fragment must not be matched on ports in its padding. */
static inline bool is_within_length(const struct headers *found, const uint8_t *header, uint32_t end) {
    uint32_t length = read16(header + (found->version == 4 ? 2 : 4));
    /* Segmentation offload and jumbograms leave the length at 0. */
    if (length == 0)
        return !found->is_fragment;
    return end <= found->network + length + (found->version == 4 ? 0 : IPV6_HEADER_BYTES);
}

/* The prefilter reads eight bytes, and store forwarding works only if one store wrote them all. */
static inline void widen_ipv4(uint8_t *to, const uint8_t *address) {
    uint64_t wide = 0;
    memcpy(&wide, address, 4);
    memcpy(to, &wide, sizeof wide);
}

/* Returns false if the packet lacks a field that a rule could match on. */
static __rte_always_inline bool read_key(const struct acl *acl, const struct rte_mbuf *packet,
                                         const struct headers *found, struct acl_key *key) {
    const uint8_t *frame = rte_pktmbuf_mtod(packet, const uint8_t *), *header = frame + found->network;
    key->protocol_class = acl->settings.class_by_protocol[found->protocol] | (found->transport ? 0 : LATER_FRAGMENT);
    if (found->version == 4) {
        widen_ipv4(key->source, header + 12);
        widen_ipv4(key->destination, header + 16);
    } else {
        memcpy(key->source, header + 8, 16);
        memcpy(key->destination, header + 24, 16);
    }
    if (key->protocol_class >= CLASSES_WITH_PORTS) {
        memset(key->ports, 0, sizeof key->ports);
        return is_within_length(found, header, found->transport);
    }
    if (!headers_have_ports(found, packet))
        return false;
    memcpy(key->ports, frame + found->transport, sizeof key->ports);
    return is_within_length(found, header, found->transport + sizeof key->ports);
}

/* Tags or labels that fill the first mbuf could hide any packet behind them. */
static inline bool may_hide_ip(const struct rte_mbuf *packet, const struct headers *found) {
    return packet->nb_segs > 1 && found->network + IPV6_HEADER_BYTES > packet->data_len;
}

static inline void apply_rule(const struct acl *acl, const struct evpipe_burst *burst, size_t packet, uint32_t rule) {
    evpipe_count(burst, rule, 1);
    burst->verdicts[packet] = acl->verdicts[rule];
}

/* `first` holds each packet's rule number minus 1. "No match" is rule 0, so it wraps around and loses to any match. */
static void look_up(const struct acl *acl, uint32_t trie, const struct lookups *all, const struct acl_key *keys,
                    uint32_t *first) {
    const uint8_t *passed[STAGE_BURST];
    uint32_t found[STAGE_BURST], count = 0;
    for (uint32_t i = 0; i < all->count; i++) {
        passed[count] = (const uint8_t *)all->keys[i];
        count += prefilter_passes(&acl->tries[trie].prefilter, all->keys[i]);
    }
    if (count)
        rte_acl_classify(acl->tries[trie].context, passed, found, count, 1);
    for (uint32_t i = 0; i < count; i++) {
        ptrdiff_t packet = (const struct acl_key *)passed[i] - keys;
        first[packet] = RTE_MIN(first[packet], found[i] - 1);
    }
}

static void classify_all(const struct acl *acl, const struct evpipe_burst *burst, uint32_t version,
                         const struct lookups *lookups, const struct acl_key *keys) {
    if (!lookups->count)
        return;
    uint32_t first[STAGE_BURST];
    memset(first, 0xff, burst->count * sizeof *first);
    for (uint32_t trie = 0; trie < acl->settings.trie_count; trie++)
        if (acl->tries[trie].version == version)
            look_up(acl, trie, lookups, keys, first);
    for (uint32_t i = 0; i < lookups->count; i++) {
        size_t packet = (size_t)(lookups->keys[i] - keys);
        if (version == 4)
            flow_cache_insert(burst->worker_state, lookups->keys[i], first[packet] + 1);
        apply_rule(acl, burst, packet, first[packet] + 1);
    }
}

/* Applies the packet's rule if that is known already, and otherwise adds the packet to the lookups of its version. */
static __rte_always_inline void sort_packet(const struct acl *acl, const struct evpipe_burst *burst, uint32_t index,
                                            struct headers found, struct acl_key *key, struct lookups *lookups) {
    const struct rte_mbuf *packet = burst->packets[index];
    if (likely(found.version && !found.is_malformed && read_key(acl, packet, &found, key))) {
        uint32_t rule;
        if (found.version == 4 && flow_cache_lookup(burst->worker_state, key, &rule))
            apply_rule(acl, burst, index, rule);
        else
            lookups->keys[lookups->count++] = key;
    } else if (found.version || found.is_malformed || may_hide_ip(packet, &found)) {
        burst->verdicts[index] = ACL_DROP_MALFORMED;
    } else {
        apply_rule(acl, burst, index, 0);
    }
}

static void process(void *state, const struct evpipe_burst *burst) {
    const struct acl *acl = state;
    struct acl_key keys[STAGE_BURST];
    struct lookups ipv4, ipv6;
    ipv4.count = ipv6.count = 0;
    for (uint32_t i = 0; i < burst->count; i++) {
        struct rte_mbuf *packet = burst->packets[i];
        if (likely(is_plain_ipv4(packet))) {
            sort_packet(acl, burst, i, plain_ipv4_headers(packet), &keys[i], &ipv4);
        } else {
            struct headers found = packet_headers(packet);
            sort_packet(acl, burst, i, found, &keys[i], found.version == 4 ? &ipv4 : &ipv6);
        }
    }
    classify_all(acl, burst, 4, &ipv4, keys);
    classify_all(acl, burst, 6, &ipv6, keys);
}

STAGE_KIND(acl) = {
    .contract =
        {.start = start, .start_worker = start_worker, .process = process, .stop_worker = stop_worker, .stop = stop},
    .keeps_headers = true,
};
