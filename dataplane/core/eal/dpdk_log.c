#include "dpdk_log.h"
#include "../api/evpipe.h"
#include "../base/error.h"
#include <pthread.h>
#include <rte_common.h>
#include <rte_errno.h>
#include <rte_log.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

/* A driver may log from a worker. What does not fit before the agent's next look is left out. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char kept[4096];
static size_t kept_bytes;

static ssize_t keep(void *cookie __rte_unused, const char *bytes, size_t count) {
    pthread_mutex_lock(&lock);
    size_t fitting = RTE_MIN(count, sizeof kept - 1 - kept_bytes);
    memcpy(kept + kept_bytes, bytes, fitting);
    kept_bytes += fitting;
    pthread_mutex_unlock(&lock);
    return (ssize_t)count;
}

int dpdk_log_capture(void) {
    FILE *stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = keep});
    return stream ? rte_openlog_stream(stream) : fail("there is no memory for DPDK's log");
}

const char *evpipe_take_log(void) {
    static char taken[sizeof kept];
    pthread_mutex_lock(&lock);
    memcpy(taken, kept, kept_bytes);
    taken[kept_bytes] = '\0';
    kept_bytes = 0;
    pthread_mutex_unlock(&lock);
    return taken;
}

int fail_in_dpdk(int error, const char *format, ...) {
    char activity[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(activity, sizeof activity, format, arguments);
    va_end(arguments);

    /* The first line is the cause; those after it are its callers giving up. */
    const char *log = evpipe_take_log();
    log += strspn(log, "\n");
    int length = (int)strcspn(log, "\n");
    if (length)
        return fail("%s: %.*s", activity, length, log);
    /* DPDK's plain -1 would read as "Operation not permitted". */
    return abs(error) > 1 ? fail("%s: %s", activity, rte_strerror(abs(error))) : fail("%s", activity);
}
