/* Reads length-prefixed inputs from standard input, and prints how many frames each input produced. */
#include "target.h"
#include <inttypes.h>

int main(void) {
    for (uint32_t count; fread(&count, sizeof count, 1, stdin) == 1;) {
        uint8_t *bytes = malloc(count);
        REQUIRE(fread(bytes, 1, count, stdin) == count);
        printf("%" PRIu64 "\n", count_frames(bytes, count));
        free(bytes);
    }
    return 0;
}
