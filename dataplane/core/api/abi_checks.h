/* Each generated abi.h uses these macros to assert that the compiler lays a struct out as TypeScript does. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ABI_SIZE(type, bytes) _Static_assert(sizeof(struct type) == (bytes), "TypeScript assumes another size")
#define ABI_OFFSET(type, member, bytes)                                                                                \
    _Static_assert(offsetof(struct type, member) == (bytes), "TypeScript assumes another offset")

/* Lets the agent detect a header or a library that is older than the declaration. Every file may define it. */
#define ABI_FINGERPRINT(name, hash)                                                                                    \
    __attribute__((weak, visibility("default"))) const uint32_t evpipe_abi_##name = (hash)
