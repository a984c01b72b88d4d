/* Loads a shared object from its bytes. Each load is a private copy, which a later write to the file cannot corrupt. */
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
