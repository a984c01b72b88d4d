#include "af_packet.h"
#include "../../core/base/error.h"
#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define RING_BLOCK_BYTES (64 * 1024)
#define SOCKET_BUFFER_BYTES (4 * 1024 * 1024)

static const char *check_link(struct evpipe_interface *interface) {
    struct af_packet *self = (struct af_packet *)interface;
    /* When the device goes down, each socket gets an error, which keeps it readable until this clears it. */
    for (uint16_t index = 0; index < interface->receive_queues; index++)
        getsockopt(self->rx[index].fd, SOL_SOCKET, SO_ERROR, &(int){0}, &(socklen_t){sizeof(int)});
    kernel_device_refresh(&self->device);
    return kernel_device_check_link(&self->device, interface);
}

static void collect_losses(struct evpipe_interface *interface) {
    struct af_packet *self = (struct af_packet *)interface;
    for (uint16_t index = 0; index < interface->receive_queues; index++) {
        /* The kernel resets these statistics each time that they are read. */
        struct tpacket_stats since_last = {0};
        getsockopt(self->rx[index].fd, SOL_PACKET, PACKET_STATISTICS, &since_last, &(socklen_t){sizeof since_last});
        count_losses(interface, EVPIPE_LOSS_MISSED, since_last.tp_drops);
    }
}

static size_t ring_bytes(const struct af_packet_rx_queue *queue) {
    return (size_t)queue->slots * AF_PACKET_SLOT_BYTES;
}

static void close_rx_queues(struct af_packet *self) {
    for (struct af_packet_rx_queue *queue = self->rx; queue < self->rx + MAX_INTERFACE_QUEUES; queue++) {
        if (queue->ring)
            munmap(queue->ring, ring_bytes(queue));
        if (queue->fd >= 0)
            close(queue->fd);
        *queue = (struct af_packet_rx_queue){.fd = -1};
    }
}

static void close_af_packet(struct evpipe_interface *interface) {
    struct af_packet *self = (struct af_packet *)interface;
    close_rx_queues(self);
    for (uint16_t index = 0; index < MAX_INTERFACE_QUEUES; index++)
        if (self->tx[index].fd >= 0)
            close(self->tx[index].fd);
    free(self);
}

static const struct interface_ops ops = {
    .receive = af_packet_receive,
    .transmit = af_packet_transmit,
    .collect_losses = collect_losses,
    .check_link = check_link,
    .close = close_af_packet,
};

static int set_option(int fd, int level, int option, int value) {
    return setsockopt(fd, level, option, &value, sizeof value);
}

/* Without NET_ADMIN, the kernel caps the size at net.core.rmem_max or wmem_max. */
static void enlarge_buffer(int fd, int forcing_option, int option) {
    if (set_option(fd, SOL_SOCKET, forcing_option, SOCKET_BUFFER_BYTES) < 0)
        set_option(fd, SOL_SOCKET, option, SOCKET_BUFFER_BYTES);
}

static int bind_to(int fd, int index, uint16_t protocol) {
    struct sockaddr_ll address = {.sll_family = AF_PACKET, .sll_protocol = htons(protocol), .sll_ifindex = index};
    return bind(fd, (struct sockaddr *)&address, sizeof address);
}

/* A socket with protocol 0 receives nothing. PACKET_VNET_HDR puts a virtio-net header before each frame. */
static int open_socket(int *fd) {
    *fd = socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    return *fd < 0 ? -1 : set_option(*fd, SOL_PACKET, PACKET_VNET_HDR, 1);
}

static int open_tx_queues(struct af_packet *self, uint16_t count) {
    for (struct af_packet_tx_queue *queue = self->tx; queue < self->tx + count; queue++) {
        if (open_socket(&queue->fd) < 0 || bind_to(queue->fd, self->device.index, 0) < 0)
            return -1;
        enlarge_buffer(queue->fd, SO_SNDBUFFORCE, SO_SNDBUF);
    }
    self->interface.transmit_queues = count;
    return 0;
}

/* TPACKET_V2 delivers each frame at once, whereas TPACKET_V3 delays frames until a block fills or times out. */
static int open_rx_socket(struct af_packet_rx_queue *queue, uint32_t slots) {
    queue->slots = slots;
    struct tpacket_req ring = {
        .tp_block_size = RING_BLOCK_BYTES,
        .tp_block_nr = ring_bytes(queue) / RING_BLOCK_BYTES,
        .tp_frame_size = AF_PACKET_SLOT_BYTES,
        .tp_frame_nr = slots,
    };
    if (open_socket(&queue->fd) < 0)
        return -1;
    int fd = queue->fd;
    enlarge_buffer(fd, SO_RCVBUFFORCE, SO_RCVBUF);
    if (set_option(fd, SOL_PACKET, PACKET_VERSION, TPACKET_V2) < 0 ||
        set_option(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, 1) < 0 ||
        set_option(fd, SOL_PACKET, PACKET_COPY_THRESH, 1) < 0 ||
        setsockopt(fd, SOL_PACKET, PACKET_RX_RING, &ring, sizeof ring) < 0)
        return -1;
    uint8_t *memory = mmap(NULL, ring_bytes(queue), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    queue->ring = memory == MAP_FAILED ? NULL : memory;
    return queue->ring ? 0 : -1;
}

static int open_rx_queues(struct af_packet *self, uint16_t count, uint32_t slots) {
    for (struct af_packet_rx_queue *queue = self->rx; queue < self->rx + count; queue++)
        if (open_rx_socket(queue, slots) < 0 || (count > 1 && af_packet_block_frames(queue->fd) < 0) ||
            bind_to(queue->fd, self->device.index, ETH_P_ALL) < 0)
            return -1;
    struct packet_mreq promiscuous = {.mr_ifindex = self->device.index, .mr_type = PACKET_MR_PROMISC};
    if ((count > 1 && af_packet_start_fanout(self->rx, count) < 0) ||
        setsockopt(self->rx[0].fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &promiscuous, sizeof promiscuous) < 0)
        return -1;
    self->interface.receive_queues = count;
    for (uint16_t index = 0; index < count; index++)
        self->interface.wake_fds[index] = self->rx[index].fd;
    return 0;
}

static int fail_with_errno(const char *device) {
    if (errno == EPERM)
        return fail("network interface %s needs the NET_RAW capability: run as root, or grant it", device);
    return fail("network interface %s cannot be opened: %m", device);
}

/* Adding the other queues once the device is up would move flows between queues, which could reorder them. */
static int fall_back_to_one_rx_queue(struct af_packet *self, const struct queue_settings *queues) {
    const char *name = self->device.name;
    if (queues->is_count_exact)
        return fail("network interface %s is down, and this kernel can give it several queues only while it is up: "
                    "bring it up first, or leave queues out",
                    name);
    close_rx_queues(self);
    if (open_rx_queues(self, 1, queues->is_rx_ring_exact ? queues->rx_ring_size : AF_PACKET_SLOTS) < 0)
        return fail_with_errno(name);
    interface_warn(&self->interface,
                   "network interface %s was down at the start, so this kernel gives it only one Rx queue: bring it "
                   "up before the dataplane starts",
                   name);
    return 0;
}

static int open_device(struct af_packet *self, const char *name, const struct queue_settings *queues) {
    if (kernel_device_find(&self->device, name) < 0)
        return -1;
    if (open_tx_queues(self, queues->tx_count) < 0)
        return fail_with_errno(name);
    if (open_rx_queues(self, queues->rx_count, queues->rx_ring_size) == 0)
        return 0;
    /* Before Linux 6.13, a socket cannot join a fanout group while its device is down. */
    bool is_fanout_refused = errno == EINVAL && queues->rx_count > 1 && !(self->device.flags & IFF_UP);
    return is_fanout_refused ? fall_back_to_one_rx_queue(self, queues) : fail_with_errno(name);
}

static struct evpipe_interface *open_af_packet(const void *encoded, size_t bytes __rte_unused) {
    const struct af_packet_settings *settings = encoded;
    struct af_packet *self = interface_create(sizeof *self, &ops);
    if (!self)
        return NULL;
    for (uint16_t index = 0; index < MAX_INTERFACE_QUEUES; index++)
        self->rx[index].fd = self->tx[index].fd = -1;
    if (open_device(self, settings->device, &settings->queues) == 0)
        return &self->interface;
    evpipe_interface_close(&self->interface);
    return NULL;
}

INTERFACE_KIND(afPacket) = {.settings_bytes = sizeof(struct af_packet_settings), .open = open_af_packet};
