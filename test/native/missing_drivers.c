/* When preloaded, this library keeps DPDK from loading the drivers whose files match the pattern MISSING_DRIVERS. */
#include <dlfcn.h>
#include <fnmatch.h>
#include <stdlib.h>

/* EAL gives up if a driver fails to load, so it gets the program's own handle instead. */
void *dlopen(const char *path, int flags) {
    void *(*real_dlopen)(const char *, int) = dlsym(RTLD_NEXT, "dlopen");
    const char *pattern = getenv("MISSING_DRIVERS");
    return real_dlopen(path && pattern && fnmatch(pattern, path, 0) == 0 ? NULL : path, flags);
}
