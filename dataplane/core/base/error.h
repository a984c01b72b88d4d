#pragma once

/* Keeps a message for evpipe_error(), and returns -1. For set-up only: the packet path never calls it. */
int fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The same for those that return a pointer: it gives NULL. */
void *fail_null(const char *format, ...) __attribute__((format(printf, 1, 2)));
