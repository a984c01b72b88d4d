/*
 * A tap device: what is transmitted to it arrives at the kernel, and what programs send through it is received.
 * DPDK's net_tap takes a signal for each frame, and removes the device, addresses and all, when it closes.
 */
#include "../../core/base/error.h"
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/kernel_device.h"
#include "../../core/interface/tunnel_segments.h"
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
#define WAITING_FRAMES 4096
/* Above any MTU and its tags. The kernel is offered no offload, so it cuts and sums what it sends. */
#define LONGEST_FRAME (UINT16_MAX + 64)

struct tap {
    struct evpipe_interface interface;
    struct kernel_device device;
    int fd;
    uint64_t drops_before_opening;
    /* The length of a frame that was read when there was no buffer for it; otherwise 0. */
    uint32_t held_bytes;
    uint8_t frame[LONGEST_FRAME];
};

static struct virtio_net_hdr no_offload;

static bool read_frame(struct tap *self) {
    struct virtio_net_hdr empty;
    struct iovec parts[] = {{&empty, sizeof empty}, {self->frame, sizeof self->frame}};
    ssize_t bytes = readv(self->fd, parts, RTE_DIM(parts)) - (ssize_t)sizeof empty;
    /* A frame that fills the buffer may have been cut. */
    if (bytes >= LONGEST_FRAME)
        counter_add(&self->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
    else if (bytes > 0)
        self->held_bytes = bytes;
    return self->held_bytes > 0;
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                        uint16_t max) {
    struct tap *self = (struct tap *)interface;
    uint16_t count = 0;
    while (count < max && (self->held_bytes > 0 || read_frame(self)) &&
           (packets[count] = frame_copy_bytes(self->frame, self->held_bytes))) {
        self->held_bytes = 0;
        count++;
    }
    return count;
}

static int write_parts(struct evpipe_interface *interface, const struct iovec *parts, int count) {
    if (writev(((struct tap *)interface)->fd, parts, count) >= 0)
        return FRAME_SENT;
    return errno == EAGAIN || errno == ENOBUFS || errno == ENOMEM ? EVPIPE_EGRESS_DROP_FULL : EVPIPE_EGRESS_DROP_FAILED;
}

static int write_frame(struct evpipe_interface *interface, const uint8_t *bytes, uint32_t length) {
    struct iovec parts[] = {{&no_offload, sizeof no_offload}, {(void *)(uintptr_t)bytes, length}};
    return write_parts(interface, parts, RTE_DIM(parts));
}

/* The kernel takes an offloaded frame whole, unless it is in a tunnel. */
static int write_packet(struct evpipe_interface *interface, const struct rte_mbuf *packet) {
    struct tunnel_layout layout;
    if (!(packet->ol_flags & PACKET_OFFLOADED_BIT) || packet->nb_segs >= UIO_MAXIOV || tunnel_find(packet, &layout))
        return send_as_wire_frames(interface, packet, write_frame);
    struct iovec parts[UIO_MAXIOV], *part = parts;
    *part++ = (struct iovec){&packet_origin(packet)->offload, sizeof no_offload};
    for (const struct rte_mbuf *buffer = packet; buffer; buffer = buffer->next)
        *part++ = (struct iovec){rte_pktmbuf_mtod(buffer, void *), buffer->data_len};
    return write_parts(interface, parts, part - parts);
}

static void transmit(struct evpipe_interface *interface, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    for (uint16_t index = 0; index < count; index++) {
        int result = write_packet(interface, packets[index]);
        if (result != FRAME_SENT)
            count_drops(dropped, result, &packets[index], 1);
    }
    rte_pktmbuf_free_bulk(packets, count);
}

/* What the kernel could not transmit is what evpipe missed. */
static void collect_losses(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    if (kernel_device_refresh(&self->device) == 0)
        interface->lost[EVPIPE_LOSS_MISSED] = self->device.transmit_drops - self->drops_before_opening;
}

static const char *check_link(struct evpipe_interface *interface) {
    struct tap *self = (struct tap *)interface;
    kernel_device_refresh(&self->device);
    bool has_moved = self->device.is_gone && ioctl(self->fd, TUNGETIFF, &(struct ifreq){0}) == 0;
    if (!has_moved)
        return kernel_device_judge_link(&self->device, interface);
    interface_warn(interface,
                   "tap device %s has left this network namespace: frames pass, but its link and the frames that it "
                   "misses cannot be seen",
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
        return fail("tap device %s is held by another program: stop that, or give another name", name);
    return fail("tap device %s cannot be set up: %m", name);
}

static int attach(struct tap *self, const char *name, bool existed) {
    struct ifreq request = {.ifr_flags = IFF_TAP | IFF_NO_PI | IFF_VNET_HDR};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    if ((self->fd = open(TUN_PATH, O_RDWR | O_NONBLOCK | O_CLOEXEC)) < 0)
        return fail("tap device %s needs " TUN_PATH ", which cannot be opened: %m", name);
    if (ioctl(self->fd, TUNSETIFF, &request) < 0)
        return errno == EINVAL && existed
                   ? fail("network interface %s is not a tap with one queue: give another name, or use afPacket", name)
                   : fail_with_errno(name);
    /* An earlier user of the device may have left other settings. */
    if (ioctl(self->fd, TUNSETVNETHDRSZ, &(int){sizeof no_offload}) < 0 || ioctl(self->fd, TUNSETOFFLOAD, 0) < 0)
        return fail_with_errno(name);
    return kernel_device_find(&self->device, name);
}

/* Changes only what differs, so that a tap that was made ready for this user needs no capability. */
static int configure(struct kernel_device *device, uint16_t mtu, bool existed) {
    if (!existed && kernel_device_control(device, SIOCSIFTXQLEN, &(struct ifreq){.ifr_qlen = WAITING_FRAMES}) < 0)
        return -1;
    if (mtu && mtu != device->mtu && kernel_device_control(device, SIOCSIFMTU, &(struct ifreq){.ifr_mtu = mtu}) < 0)
        return -1;
    if (device->flags & IFF_UP)
        return 0;
    return kernel_device_control(device, SIOCSIFFLAGS, &(struct ifreq){.ifr_flags = (short)(device->flags | IFF_UP)});
}

static int open_device(struct tap *self, const char *name, uint16_t mtu, bool persistent) {
    bool existed = if_nametoindex(name) != 0;
    if (attach(self, name, existed) < 0)
        return -1;
    self->drops_before_opening = self->device.transmit_drops;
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
    self->interface.wake_fd = self->fd;
    self->interface.concurrent = true;
    return &self->interface;
}

INTERFACE_KIND(tap) = {.settings_bytes = sizeof(struct tap_settings), .open = open_tap};
