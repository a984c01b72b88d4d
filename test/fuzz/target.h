/* Each target builds with `clang -fsanitize=fuzzer`, or with any compiler together with main.c. */
#pragma once

#include "require.h"
#include <stdint.h>

/* Returns how many frames the input produced. */
uint64_t count_frames(const uint8_t *bytes, size_t count);

__attribute__((weak)) int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    count_frames(bytes, count);
    return 0;
}
