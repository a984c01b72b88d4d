#include "trie.h"
#include "../../core/eal/dpdk_log.h"
#include "../../core/eal/tables.h"
#include <errno.h>
#include <malloc.h>
#include <rte_byteorder.h>
#include <rte_vect.h>
#include <stdio.h>
#include <string.h>

/* The fields are the protocol class, two addresses in words of four bytes, and two ports. */
#define FIELDS(address_words) (1 + 2 * (address_words) + 2)

RTE_ACL_RULE_DEF(rule, FIELDS(4));

static void add_field(struct rte_acl_config *config, uint8_t type, uint8_t size, uint8_t input, size_t offset) {
    uint8_t index = (uint8_t)config->num_fields++;
    config->defs[index] = (struct rte_acl_field_def){
        .type = type, .size = size, .field_index = index, .input_index = input, .offset = (uint32_t)offset};
}

/* The estimate in trie-size.ts depends on the order of these fields. */
static struct rte_acl_config describe_key(unsigned address_words) {
    /* With no max_size, rte_acl would split the trie much sooner, and each part costs a lookup. */
    struct rte_acl_config config = {.num_categories = 1, .max_size = SIZE_MAX};
    uint8_t input = 0;
    add_field(&config, RTE_ACL_FIELD_TYPE_RANGE, 1, input++, offsetof(struct acl_key, protocol_class));
    for (unsigned word = 0; word < address_words; word++)
        add_field(&config, RTE_ACL_FIELD_TYPE_MASK, 4, input++, offsetof(struct acl_key, source) + 4 * word);
    for (unsigned word = 0; word < address_words; word++)
        add_field(&config, RTE_ACL_FIELD_TYPE_MASK, 4, input++, offsetof(struct acl_key, destination) + 4 * word);
    add_field(&config, RTE_ACL_FIELD_TYPE_RANGE, 2, input, offsetof(struct acl_key, ports));
    add_field(&config, RTE_ACL_FIELD_TYPE_RANGE, 2, input, offsetof(struct acl_key, ports) + 2);
    return config;
}

static void set_prefix(struct rte_acl_field *fields, int words, const uint8_t *address, int length) {
    for (int word = 0; word < words; word++) {
        rte_be32_t value;
        memcpy(&value, address + 4 * word, sizeof value);
        int bits = RTE_MAX(length - 32 * word, 0);
        fields[word].value.u32 = rte_be_to_cpu_32(value);
        fields[word].mask_range.u32 = (uint32_t)RTE_MIN(bits, 32);
    }
}

static void set_ports(struct rte_acl_field *field, const uint16_t ports[2]) {
    field->value.u16 = ports[0];
    field->mask_range.u16 = ports[1];
}

static int add_entry(struct rte_acl_ctx *trie, int address_words, const struct acl_entry *entry) {
    struct rule rule;
    /* rte_acl reads all eight bytes of each union. */
    memset(&rule, 0, sizeof rule);
    rule.data = (struct rte_acl_rule_data){
        .category_mask = 1, .priority = RTE_ACL_MAX_PRIORITY - entry->rule, .userdata = entry->rule};
    rule.field[0].value.u8 = (uint8_t)entry->protocol_classes[0];
    rule.field[0].mask_range.u8 = (uint8_t)entry->protocol_classes[1];
    set_prefix(&rule.field[1], address_words, entry->source, entry->source_length);
    set_prefix(&rule.field[1 + address_words], address_words, entry->destination, entry->destination_length);
    set_ports(&rule.field[FIELDS(address_words) - 2], entry->source_ports);
    set_ports(&rule.field[FIELDS(address_words) - 1], entry->destination_ports);
    return rte_acl_add_rules(trie, (const struct rte_acl_rule *)&rule, 1);
}

/* EAL limits SIMD to 256 bits by default. On a CPU without AVX-512, rte_acl refuses this and keeps its default. */
static void use_widest_vectors(struct rte_acl_ctx *trie) {
    uint16_t usual = rte_vect_get_max_simd_bitwidth();
    rte_vect_set_max_simd_bitwidth(RTE_VECT_SIMD_512);
    rte_acl_set_ctx_classify(trie, RTE_ACL_CLASSIFY_AVX512X32);
    rte_vect_set_max_simd_bitwidth(usual);
}

/*
 * rte_acl_build() reads pages from calloc() before it writes them. Each is first mapped to the kernel's zero page, and
 * replacing that interrupts every worker for a TLB shootdown, thousands of times in a large build. While M_PERTURB is
 * set, calloc() writes the pages itself. A small build touches too little of its 8 MiB block to repay that.
 */
static int build_without_shootdowns(struct rte_acl_ctx *trie, const struct rte_acl_config *config, uint32_t entries) {
    mallopt(M_PERTURB, entries >= 100 ? 0xff : 0);
    int error = rte_acl_build(trie, config);
    mallopt(M_PERTURB, 0);
    return error;
}

struct rte_acl_ctx *acl_trie_build(uint32_t version, const struct acl_entry *entries, uint32_t count) {
    /* The name must be unique, because rte_acl_create() returns the existing context for a name that is in use. */
    static unsigned serial;
    char name[RTE_ACL_NAMESIZE];
    snprintf(name, sizeof name, "acl%u", serial++);
    int socket = tables_socket(), address_words = version == 4 ? 1 : 4;
    if (socket < 0)
        return NULL;
    struct rte_acl_config config = describe_key((unsigned)address_words);
    struct rte_acl_ctx *trie = rte_acl_create(&(struct rte_acl_param){
        .name = name, .socket_id = socket, .rule_size = RTE_ACL_RULE_SZ(config.num_fields), .max_rule_num = count});
    int error = trie ? 0 : -ENOMEM;
    for (uint32_t i = 0; i < count && !error; i++)
        error = add_entry(trie, address_words, &entries[i]);
    if (!error && !(error = build_without_shootdowns(trie, &config, count))) {
        use_widest_vectors(trie);
        return trie;
    }
    rte_acl_free(trie);
    if (error == -ENOMEM)
        tables_full("these rules");
    else
        fail_in_dpdk(-error, "cannot build the rules");
    return NULL;
}
