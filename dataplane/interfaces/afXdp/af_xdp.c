#include "af_xdp.h"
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

static void collect_losses(struct evpipe_interface *interface) {
    struct af_xdp *self = (struct af_xdp *)interface;
    uint64_t missed = 0;
    for (uint16_t index = 0; index < interface->receive_queues; index++) {
        struct xdp_statistics counts = {0};
        int fd = xsk_socket__fd(self->queues[index].socket);
        getsockopt(fd, SOL_XDP, XDP_STATISTICS, &counts, &(socklen_t){sizeof counts});
        missed += counts.rx_dropped + counts.rx_ring_full;
    }
    interface->lost[EVPIPE_LOSS_MISSED] = missed;
}

static const char *check_link(struct evpipe_interface *interface) {
    struct af_xdp *self = (struct af_xdp *)interface;
    kernel_device_refresh(&self->device);
    const char *why_down = kernel_device_check_link(&self->device, interface);
    self->max_packet_bytes = RTE_MIN(self->device.mtu + HEADER_AND_TAG_BYTES, (uint32_t)AF_XDP_MAX_PACKET_BYTES);
    self->is_up = !why_down;
    /* Kick the Tx ring. Frames that the kernel could not send earlier would otherwise wait for the next burst. */
    send(xsk_socket__fd(self->queues[0].socket), NULL, 0, MSG_DONTWAIT);
    return why_down;
}

static void close_af_xdp(struct evpipe_interface *interface) {
    struct af_xdp *self = (struct af_xdp *)interface;
    int fds[] = {self->link_fd, self->map_fd, self->promiscuous_fd, interface->wake_fds[0]};
    for (size_t index = 0; index < RTE_DIM(fds); index++)
        if (fds[index] >= 0)
            close(fds[index]);
    for (struct af_xdp_queue *queue = self->queues; queue < self->queues + AF_XDP_MAX_QUEUES; queue++) {
        xsk_socket__delete(queue->socket);
        xsk_umem__delete(queue->umem);
        if (queue->umem_area)
            munmap(queue->umem_area, queue->umem_bytes);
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

/* A device that does not report its channels has one Rx queue. */
static uint32_t count_queues(const struct kernel_device *device) {
    struct ethtool_channels channels = {.cmd = ETHTOOL_GCHANNELS};
    kernel_device_ioctl(device, SIOCETHTOOL, &(struct ifreq){.ifr_data = (void *)&channels});
    return RTE_MAX(channels.rx_count + channels.combined_count, 1u);
}

/* libxdp and libbpf return a negative errno. This copies it to errno. */
static int with_errno(int result) {
    errno = -result;
    return result;
}

static int open_queue(struct af_xdp *self, uint32_t index, uint32_t rx_frames) {
    struct af_xdp_queue *queue = &self->queues[index];
    size_t bytes = (size_t)(rx_frames + (index == 0 ? AF_XDP_TX_FRAMES : 0)) * AF_XDP_FRAME_BYTES;
    uint8_t *umem_area = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (umem_area == MAP_FAILED)
        return -1;
    queue->umem_area = umem_area;
    queue->umem_bytes = bytes;

    struct xsk_umem_config umem_config = {
        .fill_size = 2 * rx_frames, .comp_size = AF_XDP_TX_FRAMES, .frame_size = AF_XDP_FRAME_BYTES};
    struct xsk_socket_config socket_config = {
        .rx_size = rx_frames, .tx_size = AF_XDP_TX_FRAMES, .libxdp_flags = XSK_LIBXDP_FLAGS__INHIBIT_PROG_LOAD};
    int result = xsk_umem__create(&queue->umem, umem_area, bytes, &queue->fill, &queue->completion, &umem_config);
    if (result >= 0)
        result = xsk_socket__create(&queue->socket, self->device.name, index, queue->umem, &queue->rx, &queue->tx,
                                    &socket_config);
    if (with_errno(result) < 0)
        return -1;

    uint32_t first = 0;
    xsk_ring_prod__reserve(&queue->fill, rx_frames, &first);
    for (uint64_t frame = 0; frame < bytes / AF_XDP_FRAME_BYTES; frame++) {
        if (frame < rx_frames)
            *xsk_ring_prod__fill_addr(&queue->fill, first + frame) = frame * AF_XDP_FRAME_BYTES;
        else
            self->free_tx_frames[self->free_tx_count++] = frame * AF_XDP_FRAME_BYTES;
    }
    xsk_ring_prod__submit(&queue->fill, rx_frames);

    int fd = xsk_socket__fd(queue->socket);
    if (bpf_map_update_elem(self->map_fd, &index, &fd, BPF_ANY) < 0)
        return -1;
    return epoll_ctl(self->interface.wake_fds[0], EPOLL_CTL_ADD, fd, &(struct epoll_event){.events = EPOLLIN});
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

static int open_device(struct af_xdp *self, const char *name) {
    if (kernel_device_find(&self->device, name) < 0)
        return -1;
    uint32_t queues = count_queues(&self->device), max_mtu = AF_XDP_MAX_PACKET_BYTES - HEADER_AND_TAG_BYTES;
    if (queues > AF_XDP_MAX_QUEUES)
        return fail("network interface %s has %u Rx queues, but afXdp supports at most %u: reduce them with ethtool -L",
                    name, queues, AF_XDP_MAX_QUEUES);
    if (self->device.mtu > max_mtu)
        return fail(
            "network interface %s has an MTU of %u, but afXdp supports at most %u: lower the MTU, or use afPacket",
            name, self->device.mtu, max_mtu);
    self->is_veth = self->device.is_veth;

    if ((self->interface.wake_fds[0] = epoll_create1(EPOLL_CLOEXEC)) < 0 || make_promiscuous(self) < 0 ||
        (self->map_fd = bpf_map_create(BPF_MAP_TYPE_XSKMAP, "evpipe", sizeof(int), sizeof(int), queues, NULL)) < 0)
        return fail_with_errno(self, "start");
    for (uint32_t index = 0; index < queues; index++)
        if (open_queue(self, index, AF_XDP_RX_FRAMES / rte_align32pow2(queues)) < 0)
            return fail_with_errno(self, "open a socket");
    self->interface.receive_queues = queues;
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
    if (open_device(self, settings->device) < 0) {
        evpipe_interface_close(&self->interface);
        return NULL;
    }
    check_link(&self->interface);
    return &self->interface;
}

INTERFACE_KIND(afXdp) = {.settings_bytes = sizeof(struct af_xdp_settings), .open = open_af_xdp};
