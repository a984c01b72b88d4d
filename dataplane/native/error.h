#pragma once

/* Keeps a message for evpipe_error(), and returns -1. For set-up only: the packet path never calls it. */
int fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
