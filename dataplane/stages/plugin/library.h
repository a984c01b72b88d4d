/* Loads a shared object from its bytes, so that each load is a fresh copy which no later write to its file can harm. */
#pragma once

#include <stddef.h>

struct library {
    void *handle;
    int descriptor;
    char path[32];
};

/* Returns -1 after fail(). */
int library_open(struct library *, const void *bytes, size_t length);
void library_close(struct library *);
