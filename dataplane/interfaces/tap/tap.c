/*
 * A tap device. The kernel receives what evpipe transmits, and evpipe receives what programs send through the device.
 *
 * DPDK's net_tap is not used, because it raises a signal for each frame, and deletes the device and its addresses when
 * it closes.
 */
#include "../../core/base/error.h"
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/gso.h"
#include "../../core/interface/kernel_device.h"
#include "../../core/interface/wire_frames.h"
#include "abi.h"
#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <unistd.h>

#define TUN_PATH "/dev/net/tun"
#define TX_QUEUE_LENGTH 4096
/* This exceeds any MTU plus headers. No offloads are enabled, so the kernel segments and checksums what it sends. */
#define MAX_FRAME_BYTES (UINT16_MAX + 64)

struct tap {
    struct evpipe_interface interface;
    struct kernel_device device;
    int fd;
    uint64_t tx_dropped_at_open;
    /* The length of the frame in `frame` that is waiting for a free mbuf, or 0 if there is none. */
    uint32_t pending_bytes;
    uint8_t frame[MAX_FRAME_BYTES];
};

static bool read_frame(struct tap *self) {
    struct virtio_net_hdr vnet_header;
    struct iovec iovecs[] = {{&vnet_header, sizeof vnet_header}, {self->frame, sizeof self->frame}};
    ssize_t bytes = readv(self->fd, iovecs, RTE_DIM(iovecs)) - (ssize_t)sizeof vnet_header;
    /* A frame that fills the buffer may have been truncated. */
    if (bytes >= MAX_FRAME_BYTES)
        counter_add(&self->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
    else if (bytes > 0)
        self->pending_bytes = bytes;
    return self->pending_bytes > 0;
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                        uint16_t max) {
    struct tap *self = (struct tap *)interface;
    uint16_t count = 0;
    while (count < max && (self->pending_bytes > 0 || read_frame(self)) &&
           (packets[count] = bytes_to_mbuf(self->frame, self->pending_bytes))) {
        self->pending_bytes = 0;
        count++;
    }
    return count;
}

static int write_iovecs(struct evpipe_interface *interface, const struct iovec *iovecs, int count) {
    if (writev(((struct tap *)interface)->fd, iovecs, count) >= 0)
        return FRAME_SENT;
    return errno == EAGAIN || errno == ENOBUFS || errno == ENOMEM ? EVPIPE_EGRESS_DROP_FULL : EVPIPE_EGRESS_DROP_FAILED;
}

static int write_frame(struct evpipe_interface *interface, const uint8_t *bytes, uint32_t length) {
    struct iovec iovecs[] = {empty_vnet_header(), {(void *)(uintptr_t)bytes, length}};
    return write_iovecs(interface, iovecs, RTE_DIM(iovecs));
}

/* The kernel accepts a GSO packet unsegmented, unless the packet is in a tunnel. */
static int write_packet(struct evpipe_interface *interface, const struct rte_mbuf *packet) {
    struct gso_layout layout;
    if (!(packet->ol_flags & PACKET_GSO_BIT) || packet->nb_segs >= UIO_MAXIOV || gso_parse_tunnel(packet, &layout))
        return send_as_wire_frames(interface, packet, write_frame);
    struct iovec iovecs[UIO_MAXIOV];
    return write_iovecs(interface, iovecs, packet_to_iovecs(packet, iovecs));
}

static void transmit(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                     uint16_t count, uint32_t *dropped) {
    for (uint16_t index = 0; index < count; index++) {
        int result = write_packet(interface, packets[index]);
        if (result != FRAME_SENT)
            count_drops(dropped, result, &packets[index], 1);
    }
    rte_pktmbuf_free_bulk(packets, count);
}

/* The kernel's Tx drops on a tap are the frames that evpipe did not read in time. */
static void collect_losses(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    if (kernel_device_refresh(&self->device) == 0)
        interface->lost[EVPIPE_LOSS_MISSED] = self->device.tx_dropped - self->tx_dropped_at_open;
}

static const char *check_link(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    kernel_device_refresh(&self->device);
    bool has_moved = self->device.is_gone && ioctl(self->fd, TUNGETIFF, &(struct ifreq){0}) == 0;
    if (!has_moved)
        return kernel_device_check_link(&self->device, interface);
    interface_warn(interface,
                   "tap device %s has left this network namespace: frames still pass, but evpipe can no longer "
                   "report its link state or missed frames",
                   self->device.name);
    return NULL;
}

static void close_tap(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    if (self->fd >= 0)
        close(self->fd);
    free(self);
}

static int fail_with_errno(const char *name) {
    if (errno == EPERM)
        return fail("tap device %s needs the NET_ADMIN capability: run as root, or grant it", name);
    if (errno == EBUSY)
        return fail("tap device %s is in use by another program: stop that program, or choose another device name",
                    name);
    return fail("tap device %s cannot be set up: %m", name);
}

static int attach(struct tap *self, const char *name, bool existed) {
    struct ifreq request = {.ifr_flags = IFF_TAP | IFF_NO_PI | IFF_VNET_HDR};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    if ((self->fd = open(TUN_PATH, O_RDWR | O_NONBLOCK | O_CLOEXEC)) < 0)
        return fail("tap device %s needs " TUN_PATH ", which cannot be opened: %m", name);
    if (ioctl(self->fd, TUNSETIFF, &request) < 0)
        return errno == EINVAL && existed ? fail("network interface %s is not a tap with one queue: choose another "
                                                 "device name, or use afPacket",
                                                 name)
                                          : fail_with_errno(name);
    /* An earlier user of the device may have left other settings. */
    if (ioctl(self->fd, TUNSETVNETHDRSZ, &(int){sizeof(struct virtio_net_hdr)}) < 0 ||
        ioctl(self->fd, TUNSETOFFLOAD, 0) < 0)
        return fail_with_errno(name);
    return kernel_device_find(&self->device, name);
}

/* Changes only the settings that differ, so that a tap that was set up in advance for this user needs no capability. */
static int configure(struct kernel_device *device, uint16_t mtu, bool existed) {
    if (!existed && kernel_device_ioctl(device, SIOCSIFTXQLEN, &(struct ifreq){.ifr_qlen = TX_QUEUE_LENGTH}) < 0)
        return -1;
    if (mtu && mtu != device->mtu && kernel_device_ioctl(device, SIOCSIFMTU, &(struct ifreq){.ifr_mtu = mtu}) < 0)
        return -1;
    if (device->flags & IFF_UP)
        return 0;
    return kernel_device_ioctl(device, SIOCSIFFLAGS, &(struct ifreq){.ifr_flags = (short)(device->flags | IFF_UP)});
}

static int open_device(struct tap *self, const char *name, uint16_t mtu, bool persistent) {
    bool existed = if_nametoindex(name) != 0;
    if (attach(self, name, existed) < 0)
        return -1;
    self->tx_dropped_at_open = self->device.tx_dropped;
    if (configure(&self->device, mtu, existed) < 0 || (persistent && ioctl(self->fd, TUNSETPERSIST, 1) < 0))
        return fail_with_errno(name);
    return 0;
}

static struct evpipe_interface *open_tap(const void *encoded, size_t bytes __rte_unused) {
    const struct tap_settings *settings = encoded;
    static const struct interface_ops ops = {
        .receive = receive,
        .transmit = transmit,
        .collect_losses = collect_losses,
        .check_link = check_link,
        .close = close_tap,
    };
    struct tap *self = interface_create(sizeof *self, &ops);
    if (!self)
        return NULL;
    if (open_device(self, settings->device, settings->mtu, settings->persistent) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    self->interface.receive_queues = 1;
    self->interface.wake_fds[0] = self->fd;
    self->interface.tx_is_thread_safe = true;
    return &self->interface;
}

INTERFACE_KIND(tap) = {.settings_bytes = sizeof(struct tap_settings), .open = open_tap};
