#pragma once

/* Stores a message for evpipe_error(), and returns -1. Only the control path may call this, never the packet path. */
int fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Like fail(), but returns NULL, for functions that return a pointer. */
void *fail_null(const char *format, ...) __attribute__((format(printf, 1, 2)));
