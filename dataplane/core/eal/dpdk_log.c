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

/*
 * The lock is needed because a driver may log from a worker. Text is lost if the buffer fills before the agent reads
 * it.
 */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char buffer[4096];
static size_t buffered_bytes;

static ssize_t append_to_buffer(void *cookie __rte_unused, const char *bytes, size_t count) {
    pthread_mutex_lock(&lock);
    size_t fitting = RTE_MIN(count, sizeof buffer - 1 - buffered_bytes);
    memcpy(buffer + buffered_bytes, bytes, fitting);
    buffered_bytes += fitting;
    pthread_mutex_unlock(&lock);
    return (ssize_t)count;
}

int dpdk_log_capture(void) {
    FILE *stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = append_to_buffer});
    return stream ? rte_openlog_stream(stream) : fail("there is no memory for DPDK's log");
}

const char *evpipe_take_log(void) {
    static char taken[sizeof buffer];
    pthread_mutex_lock(&lock);
    memcpy(taken, buffer, buffered_bytes);
    taken[buffered_bytes] = '\0';
    buffered_bytes = 0;
    pthread_mutex_unlock(&lock);
    return taken;
}

int fail_in_dpdk(int error, const char *format, ...) {
    char activity[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(activity, sizeof activity, format, arguments);
    va_end(arguments);

    /* The first line gives the cause. Later lines come from callers that pass the failure up. */
    const char *log = evpipe_take_log();
    log += strspn(log, "\n");
    int length = (int)strcspn(log, "\n");
    if (length)
        return fail("%s: %.*s", activity, length, log);
    /* DPDK often returns a plain -1, which rte_strerror() would report as "Operation not permitted". */
    return abs(error) > 1 ? fail("%s: %s", activity, rte_strerror(abs(error))) : fail("%s", activity);
}
