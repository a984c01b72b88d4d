#include "text.h"
#include <stdlib.h>

static char *text;
static size_t length;

FILE *text_begin(void) {
    free(text);
    text = NULL;
    return open_memstream(&text, &length);
}

const char *text_end(FILE *stream) {
    return stream && fclose(stream) == 0 ? text : "";
}
