#include "kinds.h"
#include "error.h"
#include <dlfcn.h>
#include <stdio.h>

const void *kind_find(const char *family, const char *name) {
    char symbol[128];
    snprintf(symbol, sizeof symbol, "evpipe_%s_kind_%s", family, name);
    return dlsym(RTLD_DEFAULT, symbol)
               ?: fail_null("this libevpipe has no %s kind %s: run `make`, and check that the kind's C file defines it "
                            "under exactly this name",
                            family, name);
}
