#include "memif.h"
#include "../../core/base/error.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A peer discards the frames in its ring when the connection ends, so closing waits this long for it to read them. */
#define DRAIN_TIMEOUT_MS 100

static void connect_to_server(struct memif *self) {
    if ((self->control_fd = memif_connect(self->socket)) >= 0)
        memif_process_messages(self, true);
    else if (errno == ENOENT || errno == ECONNREFUSED)
        memif_disconnect(self, "no server is listening on that socket");
    else
        memif_disconnect(self, "%m");
}

static const char *check_link(struct evpipe_interface *interface) {
    struct memif *self = (struct memif *)interface;
    memif_process_messages(self, false);
    if (self->listener)
        memif_listener_accept(self->listener);
    else if (self->control_fd < 0)
        connect_to_server(self);
    return self->connected ? NULL : self->why_down;
}

static void close_memif(struct evpipe_interface *interface) {
    struct memif *self = (struct memif *)interface;
    for (int waited = 0; waited < DRAIN_TIMEOUT_MS && !memif_tx_ring_is_empty(self); waited++)
        usleep(1000);
    if (self->control_fd >= 0)
        memif_send_disconnect(self->control_fd, "evpipe is stopping");
    memif_disconnect(self, "closed");
    if (self->listener)
        memif_listener_remove(self);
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
    self->control_fd = self->queues[MEMIF_S2C].interrupt_fd = self->queues[MEMIF_C2S].interrupt_fd = -1;
    self->rx_lock = self->tx_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    _Static_assert(sizeof settings->socket <= sizeof self->socket, "every socket name of the API must fit");
    memcpy(self->socket, settings->socket, sizeof settings->socket);
    if (settings->is_server && memif_listener_add(self) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    memif_disconnect(self, "no peer has connected yet");
    self->interface.receive_queues = 1;
    /* memif_transmit() takes tx_lock itself. */
    self->interface.tx_is_thread_safe = true;
    return &self->interface;
}

INTERFACE_KIND(memif) = {.settings_bytes = sizeof(struct memif_settings), .open = open_memif};
