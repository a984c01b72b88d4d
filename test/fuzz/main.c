/* Takes inputs from standard input, each after its length, and prints how many frames each one gave. */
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
