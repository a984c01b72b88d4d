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
#include "../../core/interface/queues.h"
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
/* This exceeds any MTU plus headers. No offloads are enabled, so the kernel segments and checksums what it sends. */
#define MAX_FRAME_BYTES (UINT16_MAX + 64)

struct rx_queue {
    int fd;
    /* The length of the frame in `frame` that is waiting for a free mbuf, or 0 if there is none. */
    uint32_t pending_bytes;
    uint8_t *frame;
} __rte_cache_aligned;

struct tap {
    struct evpipe_interface interface;
    struct kernel_device device;
    uint64_t counted_tx_dropped;
    struct rx_queue rx[MAX_INTERFACE_QUEUES];
    int tx_fds[MAX_INTERFACE_QUEUES];
};

static bool read_frame(struct evpipe_interface *interface, struct rx_queue *queue) {
    struct virtio_net_hdr vnet_header;
    struct iovec iovecs[] = {{&vnet_header, sizeof vnet_header}, {queue->frame, MAX_FRAME_BYTES}};
    ssize_t bytes = readv(queue->fd, iovecs, RTE_DIM(iovecs)) - (ssize_t)sizeof vnet_header;
    /* A frame that fills the buffer may have been truncated. */
    if (bytes >= MAX_FRAME_BYTES)
        count_losses(interface, EVPIPE_LOSS_BAD_FRAME, 1);
    else if (bytes > 0)
        queue->pending_bytes = bytes;
    return queue->pending_bytes > 0;
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t index, struct rte_mbuf **packets, uint16_t max) {
    struct rx_queue *queue = &((struct tap *)interface)->rx[index];
    uint16_t count = 0;
    for (uint32_t buffers = 0; buffers < max && (queue->pending_bytes > 0 || read_frame(interface, queue)); count++) {
        if (!(packets[count] = bytes_to_mbuf(queue->frame, queue->pending_bytes))) {
            count_allocation_failure(interface);
            break;
        }
        buffers += packets[count]->nb_segs;
        queue->pending_bytes = 0;
    }
    return count;
}

static int write_iovecs(int fd, const struct iovec *iovecs, int count) {
    if (writev(fd, iovecs, count) >= 0)
        return FRAME_SENT;
    return errno == EAGAIN || errno == ENOBUFS || errno == ENOMEM ? EVPIPE_EGRESS_DROP_FULL : EVPIPE_EGRESS_DROP_FAILED;
}

static int write_frame(void *fd, const uint8_t *bytes, uint32_t length) {
    struct iovec iovecs[] = {empty_vnet_header(), {(void *)(uintptr_t)bytes, length}};
    return write_iovecs(*(int *)fd, iovecs, RTE_DIM(iovecs));
}

/* The kernel accepts a GSO packet unsegmented, unless the packet is in a tunnel. */
static int write_packet(int fd, const struct rte_mbuf *packet) {
    struct gso_layout layout;
    if (!(packet->ol_flags & PACKET_GSO_BIT) || packet->nb_segs >= UIO_MAXIOV || gso_parse_tunnel(packet, &layout))
        return send_as_wire_frames(&fd, packet, write_frame);
    struct iovec iovecs[UIO_MAXIOV];
    return write_iovecs(fd, iovecs, packet_to_iovecs(packet, iovecs));
}

/* The kernel has received each frame when the write returns, so a change of CPU cannot reorder frames. */
static void transmit(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped) {
    for (uint16_t index = 0; index < count; index++) {
        int result = write_packet(((struct tap *)interface)->tx_fds[queue], packets[index]);
        if (result != FRAME_SENT)
            count_drops(dropped, result, &packets[index], 1);
    }
    rte_pktmbuf_free_bulk(packets, count);
}

/* The kernel's Tx drops on a tap are the frames that evpipe did not read in time. */
static void collect_losses(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    if (kernel_device_refresh(&self->device) < 0)
        return;
    count_losses(interface, EVPIPE_LOSS_MISSED, self->device.tx_dropped - self->counted_tx_dropped);
    self->counted_tx_dropped = self->device.tx_dropped;
}

static const char *check_link(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    kernel_device_refresh(&self->device);
    bool has_moved = self->device.is_gone && ioctl(self->rx[0].fd, TUNGETIFF, &(struct ifreq){0}) == 0;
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
    for (uint16_t index = 0; index < MAX_INTERFACE_QUEUES; index++) {
        if (self->tx_fds[index] >= 0 && self->tx_fds[index] != self->rx[index].fd)
            close(self->tx_fds[index]);
        if (self->rx[index].fd >= 0)
            close(self->rx[index].fd);
        free(self->rx[index].frame);
    }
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

/* Opens a descriptor on the tap, and creates the tap if it does not exist. Returns -1 after fail(). */
static int attach(int *fd, const char *name, bool is_multi_queue) {
    struct ifreq request = {.ifr_flags = IFF_TAP | IFF_NO_PI | IFF_VNET_HDR | (is_multi_queue ? IFF_MULTI_QUEUE : 0)};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    if ((*fd = open(TUN_PATH, O_RDWR | O_NONBLOCK | O_CLOEXEC)) < 0)
        return fail("tap device %s needs " TUN_PATH ", which cannot be opened: %m", name);
    if (ioctl(*fd, TUNSETIFF, &request) < 0)
        return errno == EINVAL && if_nametoindex(name)
                   ? fail("network interface %s is not a tap: choose another device name, or use afPacket", name)
                   : fail_with_errno(name);
    /* An earlier user of the device may have left other settings. */
    if (ioctl(*fd, TUNSETVNETHDRSZ, &(int){sizeof(struct virtio_net_hdr)}) < 0 || ioctl(*fd, TUNSETOFFLOAD, 0) < 0)
        return fail_with_errno(name);
    return 0;
}

/*
 * The kernel steers a flow to the queue on which its last frame was written, which would move the flow between Rx
 * queues. It learns nothing from a detached queue, so those carry Tx, and the kernel steers by its symmetric hash
 * alone.
 */
static int open_detached_tx_queues(struct tap *self, const char *name, uint16_t count) {
    for (uint16_t index = 0; index < count; index++) {
        if (attach(&self->tx_fds[index], name, true) < 0)
            return -1;
        if (ioctl(self->tx_fds[index], TUNSETQUEUE, &(struct ifreq){.ifr_flags = IFF_DETACH_QUEUE}) < 0)
            return fail_with_errno(name);
    }
    return 0;
}

/* Flows change queues while queues are being attached, so the frames from that moment could be read out of order. */
static void discard_early_frames(struct tap *self, uint32_t ring_size) {
    for (struct rx_queue *queue = self->rx; queue < self->rx + self->interface.receive_queues; queue++)
        for (uint32_t read = 0; read < ring_size && read_frame(&self->interface, queue); read++) {
            queue->pending_bytes = 0;
            count_losses(&self->interface, EVPIPE_LOSS_MISSED, 1);
        }
}

static int open_queues(struct tap *self, const char *name, uint16_t count, bool is_multi_queue) {
    if (count > 1 && open_detached_tx_queues(self, name, count) < 0)
        return -1;
    for (uint16_t index = 0; index < count; index++) {
        struct rx_queue *queue = &self->rx[index];
        if (!(queue->frame = malloc(MAX_FRAME_BYTES)))
            return fail("there is no memory for the queues of tap device %s", name);
        if (attach(&queue->fd, name, is_multi_queue) < 0)
            return -1;
        self->interface.wake_fds[index] = queue->fd;
    }
    if (count == 1)
        self->tx_fds[0] = self->rx[0].fd;
    self->interface.receive_queues = self->interface.transmit_queues = count;
    return 0;
}

/* Changes only the settings that differ, so that a tap that was set up in advance for this user needs no capability. */
static int configure(struct kernel_device *device, const struct tap_settings *settings, bool existed) {
    struct ifreq ring = {0};
    if (kernel_device_ioctl(device, SIOCGIFTXQLEN, &ring) < 0)
        return -1;
    int size = settings->queues.rx_ring_size, mtu = settings->mtu;
    if ((!existed || settings->queues.is_rx_ring_exact) && ring.ifr_qlen != size &&
        kernel_device_ioctl(device, SIOCSIFTXQLEN, &(struct ifreq){.ifr_qlen = size}) < 0)
        return -1;
    if (mtu && mtu != (int)device->mtu && kernel_device_ioctl(device, SIOCSIFMTU, &(struct ifreq){.ifr_mtu = mtu}) < 0)
        return -1;
    if (device->flags & IFF_UP)
        return 0;
    return kernel_device_ioctl(device, SIOCSIFFLAGS, &(struct ifreq){.ifr_flags = (short)(device->flags | IFF_UP)});
}

static int open_device(struct tap *self, const struct tap_settings *settings) {
    const char *name = settings->device;
    const struct queue_settings *queues = &settings->queues;
    bool existed = if_nametoindex(name) != 0;
    if (existed && kernel_device_find(&self->device, name) < 0)
        return -1;
    /* The kernel would let both programs attach to a multi-queue tap, and give each a part of the flows. */
    if (self->device.open_tap_queues > 0) {
        errno = EBUSY;
        return fail_with_errno(name);
    }
    bool is_multi_queue = existed ? self->device.is_multi_queue_tap : queues->rx_count > 1;
    if (!is_multi_queue && queues->is_count_exact && queues->rx_count > 1)
        return fail("queues is %u, but network interface %s exists and is not a multi-queue tap: delete it, or leave "
                    "queues out",
                    queues->rx_count, name);
    if (open_queues(self, name, is_multi_queue ? queues->rx_count : 1, is_multi_queue) < 0 ||
        kernel_device_find(&self->device, name) < 0)
        return -1;
    if (self->interface.receive_queues > 1)
        discard_early_frames(self, queues->rx_ring_size);
    self->counted_tx_dropped = self->device.tx_dropped;
    if (configure(&self->device, settings, existed) < 0 ||
        (settings->persistent && ioctl(self->rx[0].fd, TUNSETPERSIST, 1) < 0))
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
    for (uint16_t index = 0; index < MAX_INTERFACE_QUEUES; index++)
        self->rx[index].fd = self->tx_fds[index] = -1;
    if (open_device(self, settings) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    self->interface.tx_is_thread_safe = true;
    return &self->interface;
}

INTERFACE_KIND(tap) = {.settings_bytes = sizeof(struct tap_settings), .open = open_tap};
