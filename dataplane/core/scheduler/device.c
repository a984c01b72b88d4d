#include "../eal/device.h"
#include "../base/error.h"
#include "../base/text.h"
#include "../eal/dpdk_log.h"
#include "scheduler.h"
#include <rte_errno.h>

#define VECTOR_CACHE_SIZE 256

struct device device;

int evpipe_device_open(const struct evpipe_device *settings, const char *kind, const void *kind_settings,
                       size_t bytes) {
    const struct scheduler *scheduler = kind_find("scheduler", kind);
    if (!scheduler)
        return -1;
    if (bytes < scheduler->settings_bytes || settings->workers < 1 || settings->workers > MAX_WORKERS ||
        settings->dequeue_depth < 1 || settings->dequeue_depth > MAX_DEQUEUE_DEPTH || settings->enqueue_depth < 1)
        return fail("the device's settings are beyond libevpipe's limits");
    device.settings = *settings;
    device.scheduler = scheduler;
    device.threads = settings->workers + (device.scheduler->run != NULL);
    device.pinned = settings->pinned;
    device.oversubscribed = settings->oversubscribed;
    memcpy(device.cpus, settings->cpus, sizeof device.cpus);

    if (settings->vectors) {
        device.vector_pool = rte_event_vector_pool_create("vectors", settings->vectors, VECTOR_CACHE_SIZE,
                                                          MAX_VECTOR_SIZE, SOCKET_ID_ANY);
        if (!device.vector_pool)
            return fail_in_dpdk(rte_errno, "there is too little memory for %u vectors", settings->vectors);
    }
    return device.scheduler->open(kind_settings);
}

static const char *written_by(void (*write)(FILE *)) {
    FILE *out = text_begin();
    if (out)
        write(out);
    return text_end(out);
}

const char *evpipe_device_info(void) {
    return written_by(device.scheduler->write_info);
}

const char *evpipe_device_statistics(void) {
    return written_by(device.scheduler->write_statistics);
}

const char *evpipe_device_dump(void) {
    return written_by(device.scheduler->write_dump);
}
