#include "interface.h"
#include "../base/cache_lines.h"
#include "../base/error.h"
#include "../base/text.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void *interface_create(size_t bytes, const struct interface_ops *ops) {
    struct evpipe_interface *interface = allocate_cache_aligned(bytes);
    if (!interface)
        return fail_null("there is no memory for an interface");
    interface->ops = ops;
    interface->transmit_queues = 1;
    for (int queue = 0; queue < MAX_INTERFACE_QUEUES; queue++) {
        interface->wake_fds[queue] = -1;
        pthread_mutex_init(&interface->transmit_locks[queue].lock, NULL);
    }
    return interface;
}

static void __attribute__((format(printf, 2, 0))) store_first_message(_Atomic(char *) *slot, const char *format,
                                                                      va_list arguments) {
    char *message, *none = NULL;
    if (atomic_load(slot) || vasprintf(&message, format, arguments) < 0)
        return;
    if (!atomic_compare_exchange_strong(slot, &none, message))
        free(message);
}

void interface_fail(struct evpipe_interface *interface, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    store_first_message(&interface->failure, format, arguments);
    va_end(arguments);
}

void interface_warn(struct evpipe_interface *interface, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    store_first_message(&interface->warning, format, arguments);
    va_end(arguments);
}

/* Without this check, a kind whose C side does less than its plan.ts promises would crash a worker or stay silent. */
static int check_directions(const char *kind, const struct evpipe_interface *interface, bool receives, bool transmits) {
    if (receives && (!interface->ops->receive || !interface->receive_queues))
        return fail("interface kind %s cannot receive: give it a receive function and set receive_queues, or set "
                    "cannotReceive in its plan.ts",
                    kind);
    if (transmits && !interface->ops->transmit)
        return fail(
            "interface kind %s cannot transmit: give it a transmit function, or set cannotTransmit in its plan.ts",
            kind);
    return 0;
}

struct evpipe_interface *evpipe_interface_open(const char *name, const void *settings, size_t bytes, bool receives,
                                               bool transmits) {
    const struct interface_kind *kind = kind_find("interface", name);
    if (!kind)
        return NULL;
    if (bytes < kind->settings_bytes)
        return fail_null("interface kind %s needs %zu bytes of settings, but got %zu: check `encode` in its runtime.ts",
                         name, kind->settings_bytes, bytes);
    /* The kind's own call of fail() replaces this message. */
    fail("interface kind %s failed to open it, and did not call fail() with the reason", name);
    struct evpipe_interface *interface = kind->open(settings, bytes);
    if (!interface || check_directions(name, interface, receives, transmits) == 0)
        return interface;
    evpipe_interface_close(interface);
    return NULL;
}

int evpipe_interface_control(struct evpipe_interface *interface, uint32_t request, void *data, size_t bytes) {
    return interface->ops->control ? interface->ops->control(interface, request, data, bytes)
                                   : fail("this kind of interface has no control function");
}

bool evpipe_interface_ended(struct evpipe_interface *interface) {
    return atomic_load(&interface->ended);
}

const char *evpipe_interface_failure(struct evpipe_interface *interface) {
    return atomic_load(&interface->failure);
}

const char *evpipe_interface_warning(struct evpipe_interface *interface) {
    return atomic_load(&interface->warning);
}

const char *evpipe_interface_check_link(struct evpipe_interface *interface) {
    return interface->ops->check_link ? interface->ops->check_link(interface) : NULL;
}

void evpipe_interface_losses(struct evpipe_interface *interface, uint64_t *by_reason) {
    if (interface->ops->collect_losses)
        interface->ops->collect_losses(interface);
    for (int reason = 0; reason < EVPIPE_LOSS_COUNT; reason++)
        by_reason[reason] = counter_read(&interface->lost[reason]);
}

uint64_t evpipe_interface_allocation_failures(struct evpipe_interface *interface) {
    return counter_read(&interface->allocation_failures);
}

const char *evpipe_interface_statistics(struct evpipe_interface *interface) {
    FILE *out = text_begin();
    if (out && interface->ops->write_statistics)
        interface->ops->write_statistics(interface, out);
    return text_end(out);
}

void evpipe_interface_close(struct evpipe_interface *interface) {
    char *failure = interface->failure, *warning = interface->warning;
    if (interface->ops->close)
        interface->ops->close(interface);
    else
        free(interface);
    free(failure);
    free(warning);
}
