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
    /* When the device goes down, the socket gets an error, which keeps wake_fd readable until this clears it. */
    getsockopt(self->rx_fd, SOL_SOCKET, SO_ERROR, &(int){0}, &(socklen_t){sizeof(int)});
    kernel_device_refresh(&self->device);
    return kernel_device_check_link(&self->device, interface);
}

static void collect_losses(struct evpipe_interface *interface) {
    struct af_packet *self = (struct af_packet *)interface;
    /* The kernel resets these statistics each time that they are read. */
    struct tpacket_stats since_last = {0};
    getsockopt(self->rx_fd, SOL_PACKET, PACKET_STATISTICS, &since_last, &(socklen_t){sizeof since_last});
    self->missed_by_kernel += since_last.tp_drops;
    atomic_store(&interface->lost[EVPIPE_LOSS_MISSED],
                 self->missed_by_kernel + counter_read(&self->missed_long_frames));
}

static void close_af_packet(struct evpipe_interface *interface) {
    struct af_packet *self = (struct af_packet *)interface;
    if (self->ring != MAP_FAILED)
        munmap(self->ring, AF_PACKET_RING_BYTES);
    if (self->rx_fd >= 0)
        close(self->rx_fd);
    if (self->tx_fd >= 0)
        close(self->tx_fd);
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

static int open_tx_socket(struct af_packet *self, int index) {
    if (open_socket(&self->tx_fd) < 0)
        return -1;
    enlarge_buffer(self->tx_fd, SO_SNDBUFFORCE, SO_SNDBUF);
    return bind_to(self->tx_fd, index, 0);
}

/* TPACKET_V2 delivers each frame at once, whereas TPACKET_V3 delays frames until a block fills or times out. */
static int open_rx_socket(struct af_packet *self, int index) {
    struct tpacket_req ring = {
        .tp_block_size = RING_BLOCK_BYTES,
        .tp_block_nr = AF_PACKET_RING_BYTES / RING_BLOCK_BYTES,
        .tp_frame_size = AF_PACKET_SLOT_BYTES,
        .tp_frame_nr = AF_PACKET_SLOTS,
    };
    struct packet_mreq promiscuous = {.mr_ifindex = index, .mr_type = PACKET_MR_PROMISC};
    if (open_socket(&self->rx_fd) < 0)
        return -1;
    int fd = self->rx_fd;
    enlarge_buffer(fd, SO_RCVBUFFORCE, SO_RCVBUF);
    if (set_option(fd, SOL_PACKET, PACKET_VERSION, TPACKET_V2) < 0 ||
        set_option(fd, SOL_PACKET, PACKET_IGNORE_OUTGOING, 1) < 0 ||
        set_option(fd, SOL_PACKET, PACKET_COPY_THRESH, 1) < 0 ||
        setsockopt(fd, SOL_PACKET, PACKET_RX_RING, &ring, sizeof ring) < 0 ||
        setsockopt(fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &promiscuous, sizeof promiscuous) < 0)
        return -1;
    self->ring = mmap(NULL, AF_PACKET_RING_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    return self->ring == MAP_FAILED ? -1 : bind_to(fd, index, ETH_P_ALL);
}

static int fail_with_errno(const char *device) {
    if (errno == EPERM)
        return fail("network interface %s needs the NET_RAW capability: run as root, or grant it", device);
    return fail("network interface %s cannot be opened: %m", device);
}

static int open_device(struct af_packet *self, const char *device) {
    if (kernel_device_find(&self->device, device) < 0)
        return -1;
    int index = self->device.index;
    return open_tx_socket(self, index) < 0 || open_rx_socket(self, index) < 0 ? fail_with_errno(device) : 0;
}

static struct evpipe_interface *open_af_packet(const void *encoded, size_t bytes __rte_unused) {
    const struct af_packet_settings *settings = encoded;
    struct af_packet *self = interface_create(sizeof *self, &ops);
    if (!self)
        return NULL;
    self->rx_fd = self->tx_fd = -1;
    self->ring = MAP_FAILED;
    if (open_device(self, settings->device) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    self->interface.receive_queues = 1;
    self->interface.wake_fds[0] = self->rx_fd;
    self->interface.tx_is_thread_safe = true;
    return &self->interface;
}

INTERFACE_KIND(afPacket) = {.settings_bytes = sizeof(struct af_packet_settings), .open = open_af_packet};
