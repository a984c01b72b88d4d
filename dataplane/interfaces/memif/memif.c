#include "memif.h"
#include "../../core/base/error.h"
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A peer discards the frames in its ring when the connection ends, so closing waits this long for it to read them. */
#define DRAIN_TIMEOUT_MS 100

static const char *check_link(struct evpipe_interface *interface) {
    struct memif *self = (struct memif *)interface;
    memif_process_messages(self, false);
    if (self->listener)
        memif_listener_accept(self->listener);
    else if (self->control_fd < 0)
        memif_client_connect(self);
    return memif_is_connected(self) ? NULL : self->why_down;
}

static void close_memif(struct evpipe_interface *interface) {
    struct memif *self = (struct memif *)interface;
    for (int waited = 0; waited < DRAIN_TIMEOUT_MS && !memif_tx_rings_are_empty(self); waited++)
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
    /* A descriptor gives its buffer's offset in 32 bits. */
    uint64_t buffers = (uint64_t)settings->queues * (settings->rx_slots + settings->tx_slots + 2);
    if (buffers * (MEMIF_CLIENT_BUFFER_STRIDE + sizeof(struct memif_ring)) > UINT32_MAX)
        return fail_null("its rings need too much shared memory: lower queues, rxRingSize or txRingSize");
    struct memif *self = interface_create(sizeof *self, &ops);
    if (!self)
        return NULL;
    self->id = settings->id;
    self->control_fd = -1;
    self->needs_all_queues = settings->needs_all_queues;
    self->interface.receive_queues = self->interface.transmit_queues = settings->queues;
    /* memif_transmit() locks the ring itself, because the peer decides how many queues share one. */
    self->interface.tx_is_thread_safe = true;
    self->rx.wanted_slots = settings->rx_slots;
    self->tx.wanted_slots = settings->tx_slots;
    memif_rings_init(self);
    _Static_assert(sizeof settings->socket <= sizeof self->socket, "every socket name of the API must fit");
    memcpy(self->socket, settings->socket, sizeof settings->socket);
    if (settings->is_server && memif_listener_add(self) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    memif_disconnect(self, "no peer has connected yet");
    return &self->interface;
}

INTERFACE_KIND(memif) = {.settings_bytes = sizeof(struct memif_settings), .open = open_memif};
