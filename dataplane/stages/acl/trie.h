/* One rte_acl context, built from entries. */
#pragma once

#include "abi.h"
#include <rte_acl.h>

/* The lookup key, in network order. An IPv4 address takes the first four bytes. */
struct acl_key {
    uint8_t protocol_class, unused[3];
    uint8_t ports[4];
    uint8_t source[16], destination[16];
};

/* Returns NULL after fail(). rte_acl_free() destroys the context. */
struct rte_acl_ctx *acl_trie_build(uint32_t version, const struct acl_entry *, uint32_t count);
