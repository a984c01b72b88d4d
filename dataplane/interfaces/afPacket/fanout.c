/* Spreads a device's flows over several Rx sockets, with PACKET_FANOUT. */
#include "af_packet.h"
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <netinet/in.h>
#include <sys/socket.h>

/* This flag came with Linux 6.2, and older kernels ignore it. */
#ifndef PACKET_FANOUT_FLAG_IGNORE_OUTGOING
#define PACKET_FANOUT_FLAG_IGNORE_OUTGOING 0x4000
#endif

/* The hash program's scratch words. */
enum {
    SOURCE,
    DESTINATION,
    PROTOCOL,
    PORTS
};

/* Classic BPF instructions. The register X holds the offset of the header that is being read. */
#define LOAD(size, offset) BPF_STMT(BPF_LD | (size) | BPF_IND, offset)
#define LOAD_ANCILLARY(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + (field))
#define LOAD_SCRATCH(word) BPF_STMT(BPF_LD | BPF_MEM, word)
#define STORE(word) BPF_STMT(BPF_ST, word)
#define COMPUTE(operation, value) BPF_STMT(BPF_ALU | (operation) | BPF_K, value)
#define JUMP_IF_EQUAL(value, if_so, if_not) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, if_so, if_not)
#define RETURN(value) BPF_STMT(BPF_RET | BPF_K, value)
/* Each of these is two instructions. */
#define ADD_SCRATCH(word) BPF_STMT(BPF_LDX | BPF_MEM, word), BPF_STMT(BPF_ALU | BPF_ADD | BPF_X, 0)
#define ADVANCE_X BPF_STMT(BPF_ALU | BPF_ADD | BPF_X, 0), BPF_STMT(BPF_MISC | BPF_TAX, 0)

/* clang-format off */
#define SKIP_IPV6_EXTENSION \
    LOAD_SCRATCH(PROTOCOL), \
    JUMP_IF_EQUAL(IPPROTO_HOPOPTS, 2, 0), JUMP_IF_EQUAL(IPPROTO_ROUTING, 1, 0), JUMP_IF_EQUAL(IPPROTO_DSTOPTS, 0, 7), \
    LOAD(BPF_B, 0), STORE(PROTOCOL), \
    LOAD(BPF_B, 1), COMPUTE(BPF_ADD, 1), COMPUTE(BPF_LSH, 3), ADVANCE_X

/* Where the program's parts begin. A wrong number leaves a gap or an overlap, which the kernel or compiler refuses. */
enum { IPV4 = 10, IPV6 = 24, TRANSPORT = 55, SUM = 65 };

/*
 * A symmetric hash of the outer addresses, and of the ports unless the packet is a fragment. PACKET_FANOUT_HASH is not
 * used, because it looks inside GRE, IP-in-IP and PPPoE and at ESP's SPI, and so would split what evpipe keeps in order
 * as one flow. Offsets count from the end of the Ethernet header, from which the kernel has stripped one VLAN tag.
 * Frames that are not IP, or that are truncated, go to the first queue.
 */
static const struct sock_filter flow_hash[] = {
    BPF_STMT(BPF_LD | BPF_IMM, 0), STORE(PORTS), BPF_STMT(BPF_MISC | BPF_TAX, 0),
    LOAD_ANCILLARY(SKF_AD_PROTOCOL),
    JUMP_IF_EQUAL(ETH_P_8021Q, 0, 2), LOAD(BPF_H, 2), BPF_STMT(BPF_LDX | BPF_IMM, 4),
    [7] = JUMP_IF_EQUAL(ETH_P_IPV6, IPV6 - 8, 0),
    JUMP_IF_EQUAL(ETH_P_IP, 1, 0), RETURN(0),

    [IPV4] = LOAD(BPF_W, 12), STORE(SOURCE), LOAD(BPF_W, 16), STORE(DESTINATION),
    LOAD(BPF_H, 6), [IPV4 + 5] = BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, 0x3fff, SUM - (IPV4 + 6), 0),
    LOAD(BPF_B, 9), STORE(PROTOCOL),
    LOAD(BPF_B, 0), COMPUTE(BPF_AND, 0xf), COMPUTE(BPF_LSH, 2), ADVANCE_X,
    BPF_STMT(BPF_JMP | BPF_JA, TRANSPORT - IPV6),

    /* The last 32 bits of each address are enough to spread hosts. */
    [IPV6] = LOAD(BPF_W, 20), STORE(SOURCE), LOAD(BPF_W, 36), STORE(DESTINATION),
    LOAD(BPF_B, 6), STORE(PROTOCOL),
    BPF_STMT(BPF_LD | BPF_IMM, 40), ADVANCE_X,
    SKIP_IPV6_EXTENSION, SKIP_IPV6_EXTENSION,

    [TRANSPORT] = LOAD_SCRATCH(PROTOCOL),
    JUMP_IF_EQUAL(IPPROTO_TCP, 2, 0), JUMP_IF_EQUAL(IPPROTO_UDP, 1, 0), JUMP_IF_EQUAL(IPPROTO_SCTP, 0, 6),
    LOAD(BPF_H, 0), STORE(PORTS), LOAD(BPF_H, 2), ADD_SCRATCH(PORTS), STORE(PORTS),

    /* The kernel takes the result modulo the number of sockets, so the multiplication's best bits must be lowest. */
    [SUM] = LOAD_SCRATCH(PORTS), COMPUTE(BPF_MUL, 0x10001), ADD_SCRATCH(SOURCE), ADD_SCRATCH(DESTINATION),
    COMPUTE(BPF_MUL, 0x9e3779b1), COMPUTE(BPF_RSH, 22), BPF_STMT(BPF_RET | BPF_A, 0),
};
/* clang-format on */

static int set_program(int fd, int level, int option, const struct sock_filter *instructions, unsigned short count) {
    struct sock_fprog program = {count, (struct sock_filter *)(uintptr_t)instructions};
    return setsockopt(fd, level, option, &program, sizeof program);
}

int af_packet_block_frames(int fd) {
    static const struct sock_filter nothing[] = {RETURN(0)};
    return set_program(fd, SOL_SOCKET, SO_ATTACH_FILTER, nothing, RTE_DIM(nothing));
}

/* A fanout group disregards its sockets' PACKET_IGNORE_OUTGOING, so before Linux 6.2 only this filter does that job. */
static int accept_incoming_frames(int fd) {
    static const struct sock_filter incoming[] = {LOAD_ANCILLARY(SKF_AD_PKTTYPE), JUMP_IF_EQUAL(PACKET_OUTGOING, 0, 1),
                                                  RETURN(0), RETURN(UINT32_MAX)};
    return set_program(fd, SOL_SOCKET, SO_ATTACH_FILTER, incoming, RTE_DIM(incoming));
}

/* PACKET_FANOUT_FLAG_DEFRAG is left out, because the kernel would then reassemble fragments. */
static int join_group(int fd, uint16_t id, uint32_t flags) {
    uint32_t request = (PACKET_FANOUT_CBPF | PACKET_FANOUT_FLAG_IGNORE_OUTGOING | flags) << 16 | id;
    return setsockopt(fd, SOL_PACKET, PACKET_FANOUT, &request, sizeof request);
}

int af_packet_start_fanout(const struct af_packet_rx_queue *queues, uint16_t count) {
    /* The kernel picks an unused id, so that the group is not shared with another program. */
    uint32_t group = 0;
    if (join_group(queues[0].fd, 0, PACKET_FANOUT_FLAG_UNIQUEID) < 0 ||
        getsockopt(queues[0].fd, SOL_PACKET, PACKET_FANOUT, &group, &(socklen_t){sizeof group}) < 0 ||
        set_program(queues[0].fd, SOL_PACKET, PACKET_FANOUT_DATA, flow_hash, RTE_DIM(flow_hash)) < 0)
        return -1;
    for (uint16_t index = 1; index < count; index++)
        if (join_group(queues[index].fd, (uint16_t)group, 0) < 0)
            return -1;
    for (uint16_t index = 0; index < count; index++)
        if (accept_incoming_frames(queues[index].fd) < 0)
            return -1;
    return 0;
}
