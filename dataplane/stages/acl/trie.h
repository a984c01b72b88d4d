/* One rte_acl context, built from entries. */
#pragma once

#include <rte_acl.h>

/* What is looked up, in network order. An IPv4 address takes the first four bytes. */
struct key {
    uint8_t kind, unused[3];
    uint8_t ports[4];
    uint8_t source[16], destination[16];
};

struct entry {
    /* Counted from 1. It is the lookup's result, and the lowest wins. */
    uint16_t rule;
    /* The lowest and the highest that match. */
    uint16_t kinds[2], source_ports[2], destination_ports[2];
    uint8_t source_length, destination_length;
    uint8_t source[16], destination[16];
};

/* Returns NULL after fail(). rte_acl_free() destroys it. */
struct rte_acl_ctx *acl_trie_build(uint32_t version, const struct entry *, uint32_t count);
