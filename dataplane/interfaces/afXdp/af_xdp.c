#include "af_xdp.h"
#include "../../core/base/cache_lines.h"
#include "../../core/base/error.h"
#include <bpf/bpf.h>
#include <errno.h>
#include <linux/ethtool.h>
#include <linux/if_packet.h>
#include <linux/sockios.h>
#include <rte_ether.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/mman.h>
#include <unistd.h>

#define HEADER_AND_TAG_BYTES (RTE_ETHER_HDR_LEN + RTE_VLAN_HLEN)
/* A smaller Rx ring would overflow within one of the kernel's polls of the device. */
#define MIN_RX_FRAMES 64

static void collect_losses(struct evpipe_interface *interface) {
    struct af_xdp *self = (struct af_xdp *)interface;
    uint64_t missed = 0;
    for (uint16_t index = 0; index < self->socket_count; index++) {
        struct xdp_statistics counts = {0};
        int fd = xsk_socket__fd(self->sockets[index].xsk);
        getsockopt(fd, SOL_XDP, XDP_STATISTICS, &counts, &(socklen_t){sizeof counts});
        missed += counts.rx_dropped + counts.rx_ring_full;
    }
    count_losses(interface, EVPIPE_LOSS_MISSED, missed - self->counted_missed);
    self->counted_missed = missed;
}

static const char *check_link(struct evpipe_interface *interface) {
    struct af_xdp *self = (struct af_xdp *)interface;
    kernel_device_refresh(&self->device);
    const char *why_down = kernel_device_check_link(&self->device, interface);
    self->max_packet_bytes = RTE_MIN(self->device.mtu + HEADER_AND_TAG_BYTES, (uint32_t)AF_XDP_MAX_PACKET_BYTES);
    self->is_up = !why_down;
    /* Kick the Tx rings. Frames that the kernel could not send earlier would otherwise wait for the next burst. */
    for (uint16_t index = 0; index < interface->transmit_queues; index++)
        send(xsk_socket__fd(self->sockets[index].xsk), NULL, 0, MSG_DONTWAIT);
    return why_down;
}

static void close_af_xdp(struct evpipe_interface *interface) {
    struct af_xdp *self = (struct af_xdp *)interface;
    int fds[] = {self->link_fd, self->map_fd, self->promiscuous_fd};
    for (size_t index = 0; index < RTE_DIM(fds); index++)
        if (fds[index] >= 0)
            close(fds[index]);
    for (uint16_t index = 0; index < interface->receive_queues; index++)
        if (interface->wake_fds[index] >= 0)
            close(interface->wake_fds[index]);
    for (struct af_xdp_socket *socket = self->sockets; socket < self->sockets + self->socket_count; socket++) {
        xsk_socket__delete(socket->xsk);
        xsk_umem__delete(socket->umem);
        if (socket->umem_area)
            munmap(socket->umem_area, socket->umem_bytes);
        free(socket->tx.free_frames);
    }
    free(self);
}

static int fail_with_errno(const struct af_xdp *self, const char *step) {
    const char *name = self->device.name;
    if (errno == EPERM || errno == ENOBUFS)
        return fail(
            "afXdp on %s needs the NET_RAW, NET_ADMIN, BPF and IPC_LOCK capabilities: run as root, or grant them",
            name);
    if (errno == EBUSY || errno == EEXIST)
        return fail("network interface %s already has an XDP program or socket: remove it, or use afPacket", name);
    return fail("afXdp cannot %s on %s: %m; afPacket works on any device", step, name);
}

/* A device that does not report its channels has one queue in each direction. */
static void count_device_queues(const struct kernel_device *device, uint32_t *rx, uint32_t *tx) {
    struct ethtool_channels channels = {.cmd = ETHTOOL_GCHANNELS};
    kernel_device_ioctl(device, SIOCETHTOOL, &(struct ifreq){.ifr_data = (void *)&channels});
    *rx = RTE_MAX(channels.rx_count + channels.combined_count, 1u);
    *tx = RTE_MAX(channels.tx_count + channels.combined_count, 1u);
}

/* libxdp and libbpf return a negative errno. This copies it to errno. */
static int with_errno(int result) {
    errno = -result;
    return result;
}

/* The UMEM holds the Rx frames, and then the Tx frames. */
static int add_frames(struct af_xdp_socket *socket, uint32_t rx_frames, uint32_t tx_frames) {
    uint32_t first = 0;
    xsk_ring_prod__reserve(&socket->rx.fill, rx_frames, &first);
    for (uint64_t frame = 0; frame < rx_frames; frame++)
        *xsk_ring_prod__fill_addr(&socket->rx.fill, first + frame) = frame * AF_XDP_FRAME_BYTES;
    xsk_ring_prod__submit(&socket->rx.fill, rx_frames);

    struct af_xdp_tx_ring *tx = &socket->tx;
    if (!(tx->free_frames = allocate_cache_aligned(tx_frames * sizeof *tx->free_frames)))
        return -1;
    for (uint64_t frame = 0; frame < tx_frames; frame++)
        tx->free_frames[frame] = (rx_frames + frame) * AF_XDP_FRAME_BYTES;
    tx->frames = tx->free_count = tx_frames;
    return 0;
}

static int open_socket(struct af_xdp *self, uint32_t index, uint32_t rx_frames, uint32_t tx_frames) {
    struct af_xdp_socket *socket = &self->sockets[index];
    size_t bytes = (size_t)(rx_frames + tx_frames) * AF_XDP_FRAME_BYTES;
    uint8_t *umem_area = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (umem_area == MAP_FAILED)
        return -1;
    socket->umem_area = umem_area;
    socket->umem_bytes = bytes;
    socket->rx.next_socket = index;

    /* The kernel refuses a ring with no slots, even if the ring is never used. */
    uint32_t tx_slots = RTE_MAX(tx_frames, 1u);
    struct xsk_umem_config umem_config = {
        .fill_size = 2 * rx_frames, .comp_size = tx_slots, .frame_size = AF_XDP_FRAME_BYTES};
    struct xsk_socket_config socket_config = {
        .rx_size = rx_frames, .tx_size = tx_slots, .libxdp_flags = XSK_LIBXDP_FLAGS__INHIBIT_PROG_LOAD};
    int result =
        xsk_umem__create(&socket->umem, umem_area, bytes, &socket->rx.fill, &socket->tx.completion, &umem_config);
    if (result >= 0)
        result = xsk_socket__create(&socket->xsk, self->device.name, index, socket->umem, &socket->rx.ring,
                                    &socket->tx.ring, &socket_config);
    if (with_errno(result) < 0 || add_frames(socket, rx_frames, tx_frames) < 0)
        return -1;

    int fd = xsk_socket__fd(socket->xsk), *wake_fd = &self->interface.wake_fds[index % self->interface.receive_queues];
    if (bpf_map_update_elem(self->map_fd, &index, &fd, BPF_ANY) < 0 ||
        (*wake_fd < 0 && (*wake_fd = epoll_create1(EPOLL_CLOEXEC)) < 0))
        return -1;
    return epoll_ctl(*wake_fd, EPOLL_CTL_ADD, fd, &(struct epoll_event){.events = EPOLLIN});
}

/* Attaches an XDP program that redirects each frame to the socket of its Rx queue. */
static int attach_program(struct af_xdp *self) {
    const struct bpf_insn instructions[] = {
        {BPF_LDX | BPF_MEM | BPF_W, BPF_REG_2, BPF_REG_1, offsetof(struct xdp_md, rx_queue_index), 0},
        {BPF_LD | BPF_IMM | BPF_DW, BPF_REG_1, BPF_PSEUDO_MAP_FD, 0, self->map_fd},
        {0},
        {.code = BPF_ALU64 | BPF_MOV | BPF_K, .dst_reg = BPF_REG_3, .imm = XDP_PASS},
        {.code = BPF_JMP | BPF_CALL, .imm = BPF_FUNC_redirect_map},
        {.code = BPF_JMP | BPF_EXIT},
    };
    int program = bpf_prog_load(BPF_PROG_TYPE_XDP, "evpipe", "Apache-2.0", instructions, RTE_DIM(instructions), NULL);
    if (program < 0)
        return -1;
    self->link_fd = bpf_link_create(program, self->device.index, BPF_XDP, NULL);
    close(program);
    return with_errno(RTE_MIN(self->link_fd, 0));
}

/* This uses a packet socket that receives nothing, so the kernel ends promiscuous mode however the process exits. */
static int make_promiscuous(struct af_xdp *self) {
    struct packet_mreq request = {.mr_ifindex = self->device.index, .mr_type = PACKET_MR_PROMISC};
    if ((self->promiscuous_fd = socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0)) < 0)
        return -1;
    return setsockopt(self->promiscuous_fd, SOL_PACKET, PACKET_ADD_MEMBERSHIP, &request, sizeof request);
}

static int open_sockets(struct af_xdp *self, const struct queue_settings *queues) {
    const char *name = self->device.name;
    uint32_t sockets, device_tx_queues;
    count_device_queues(&self->device, &sockets, &device_tx_queues);
    int rx_queues = queues_to_open(queues, name, sockets);
    int tx_queues = rx_queues < 0 ? -1 : queues_to_open(queues, name, RTE_MIN(sockets, device_tx_queues));
    if (tx_queues < 0)
        return -1;

    /* Unless the spec sizes them, the default frames are divided among the queues that the device really has. */
    uint32_t rx_frames =
        queues->is_count_exact || queues->is_rx_ring_exact ? rx_queues * queues->rx_ring_size : AF_XDP_RX_FRAMES;
    uint32_t tx_frames =
        queues->is_count_exact || queues->is_tx_ring_exact ? tx_queues * queues->tx_ring_size : AF_XDP_TX_FRAMES;
    uint32_t max_sockets = RTE_MIN(rx_frames / MIN_RX_FRAMES, (uint32_t)AF_XDP_MAX_SOCKETS);
    if (sockets > max_sockets)
        return fail("network interface %s has %u Rx queues, but afXdp has room for %u: reduce them with ethtool -L%s",
                    name, sockets, max_sockets, sockets <= AF_XDP_MAX_SOCKETS ? ", or raise rxRingSize" : "");
    self->socket_count = sockets;
    self->interface.receive_queues = rx_queues;
    self->interface.transmit_queues = tx_queues;

    if ((self->map_fd = bpf_map_create(BPF_MAP_TYPE_XSKMAP, "evpipe", sizeof(int), sizeof(int), sockets, NULL)) < 0)
        return fail_with_errno(self, "start");
    for (int index = 0; index < self->socket_count; index++)
        if (open_socket(self, index, rte_align32prevpow2(rx_frames / sockets),
                        index < tx_queues ? rte_align32prevpow2(tx_frames / tx_queues) : 0) < 0)
            return fail_with_errno(self, "open a socket");
    return 0;
}

static int open_device(struct af_xdp *self, const char *name, const struct queue_settings *queues) {
    if (kernel_device_find(&self->device, name) < 0)
        return -1;
    uint32_t max_mtu = AF_XDP_MAX_PACKET_BYTES - HEADER_AND_TAG_BYTES;
    if (self->device.mtu > max_mtu)
        return fail(
            "network interface %s has an MTU of %u, but afXdp supports at most %u: lower the MTU, or use afPacket",
            name, self->device.mtu, max_mtu);
    self->is_veth = self->device.is_veth;
    if (make_promiscuous(self) < 0)
        return fail_with_errno(self, "start");
    if (open_sockets(self, queues) < 0)
        return -1;
    return attach_program(self) < 0 ? fail_with_errno(self, "attach its XDP program") : 0;
}

static struct evpipe_interface *open_af_xdp(const void *encoded, size_t bytes __rte_unused) {
    const struct af_xdp_settings *settings = encoded;
    static const struct interface_ops ops = {
        .receive = af_xdp_receive,
        .transmit = af_xdp_transmit,
        .collect_losses = collect_losses,
        .check_link = check_link,
        .close = close_af_xdp,
    };
    struct af_xdp *self = interface_create(sizeof *self, &ops);
    if (!self)
        return NULL;
    self->map_fd = self->link_fd = self->promiscuous_fd = -1;
    if (open_device(self, settings->device, &settings->queues) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    check_link(&self->interface);
    return &self->interface;
}

INTERFACE_KIND(afXdp) = {.settings_bytes = sizeof(struct af_xdp_settings), .open = open_af_xdp};
