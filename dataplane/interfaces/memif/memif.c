#include "memif.h"
#include "../../core/base/error.h"
#include "abi.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A peer forgets the frames in its ring when the connection ends, so it gets this long to read the last. */
#define LAST_READ_MS 100

static void call_server(struct memif *self) {
    if ((self->control_fd = memif_connect(self->socket)) >= 0)
        memif_converse(self, true);
    else if (errno == ENOENT || errno == ECONNREFUSED)
        memif_disconnect(self, "nothing listens there");
    else
        memif_disconnect(self, "%m");
}

static const char *check_link(struct evpipe_interface *interface) {
    struct memif *self = (struct memif *)interface;
    memif_converse(self, false);
    if (self->listener)
        memif_listener_admit(self->listener);
    else if (self->control_fd < 0)
        call_server(self);
    return self->connected ? NULL : self->why_down;
}

static void close_memif(struct evpipe_interface *interface) {
    struct memif *self = (struct memif *)interface;
    for (int waited = 0; waited < LAST_READ_MS && !memif_rings_are_read(self); waited++)
        usleep(1000);
    if (self->control_fd >= 0)
        memif_send_refusal(self->control_fd, "evpipe is stopping");
    memif_disconnect(self, "closed");
    if (self->listener)
        memif_listener_leave(self);
    free(self);
}

static struct evpipe_interface *open_memif(const void *encoded, size_t bytes __rte_unused) {
    const struct memif_settings *settings = encoded;
    static const struct interface_ops ops = {
        .receive = memif_receive,
        .transmit = memif_transmit,
        .check_link = check_link,
        .close = close_memif,
    };
    struct memif *self = interface_create(sizeof *self, &ops);
    if (!self)
        return NULL;
    self->id = settings->id;
    self->control_fd = self->queues[MEMIF_TO_CLIENT].interrupt_fd = self->queues[MEMIF_TO_SERVER].interrupt_fd = -1;
    self->receive_lock = self->send_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    _Static_assert(sizeof settings->socket <= sizeof self->socket, "every socket name of the API must fit");
    memcpy(self->socket, settings->socket, sizeof settings->socket);
    if (settings->is_server && memif_listener_join(self) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    memif_disconnect(self, "none has come yet");
    self->interface.receive_queues = 1;
    /* It has a lock of its own. */
    self->interface.concurrent = true;
    return &self->interface;
}

INTERFACE_KIND(memif) = {.settings_bytes = sizeof(struct memif_settings), .open = open_memif};
