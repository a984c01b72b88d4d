#include "keyed_hash.h"
#include "error.h"
#include <rte_common.h>
#include <sys/random.h>

uint64_t keyed_hash_secrets[4];

int keyed_hash_prepare(void) {
    if (!keyed_hash_secrets[0] && getrandom(keyed_hash_secrets, sizeof keyed_hash_secrets, 0) < 0)
        return fail("cannot get random bytes for a flow table: %m");
    return 0;
}

uint32_t keyed_hash_for_dpdk(const void *key, uint32_t bytes __rte_unused, uint32_t seed __rte_unused) {
    return keyed_hash(key);
}
