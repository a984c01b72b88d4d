#include "error.h"
#include "../api/evpipe.h"
#include <stdarg.h>
#include <stdio.h>

static char message[8192];

int fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return -1;
}

void *fail_null(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    return NULL;
}

const char *evpipe_error(void) {
    return message;
}
