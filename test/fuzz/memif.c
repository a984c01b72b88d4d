/*
 * Reads arbitrary bytes as a memif interface's settings and a list of steps, in which its peer sends control messages
 * and writes to the shared memory, and a worker receives and transmits. Each frame that passes a ring counts.
 * test/support/fuzz/memif-steps.ts writes such inputs.
 */
#include "memif/harness.h"
#include "stages/buffers.h"
#include "target.h"
#include <errno.h>
#include <sanitizer/asan_interface.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <unistd.h>

#define REGION_BYTES 65000
#define MAX_BURST 80

enum step {
    SEND_MESSAGE,
    WRITE_MEMORY,
    RECEIVE,
    TRANSMIT,
    STARVE_POOL,
    HANG_UP,
    STEP_COUNT
};

static const uint8_t *input, *input_end;
static struct memif *memif;
static int listener_fd, peer_fd;
static struct rte_mbuf *withheld[BUFFERS];
static unsigned withheld_count;

void *__real_mmap(void *, size_t, int, int, int, off_t);
int __real_munmap(void *, size_t);

/* ASan does not watch mapped memory, so each shared region is followed by poisoned bytes and then a guard page. */
void *__wrap_mmap(void *address, size_t bytes, int protection, int flags, int fd, off_t offset) {
    if (!(flags & MAP_SHARED) || bytes == 0)
        return __real_mmap(address, bytes, protection, flags, fd, offset);
    size_t page = getpagesize(), whole = RTE_ALIGN_CEIL(bytes, page);
    char *start = __real_mmap(NULL, whole + page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(__real_mmap(start, bytes, protection, flags | MAP_FIXED, fd, offset) == start);
    ASAN_POISON_MEMORY_REGION(start + bytes, whole - bytes);
    return start;
}

int __wrap_munmap(char *start, size_t bytes) {
    size_t page = getpagesize(), whole = RTE_ALIGN_CEIL(bytes, page);
    ASAN_UNPOISON_MEMORY_REGION(start, whole);
    return __real_munmap(start, whole + page);
}

/* The input is followed by endless zeros. */
static uint8_t take_byte(void) {
    return input < input_end ? *input++ : 0;
}

static uint16_t take_word(void) {
    uint8_t low = take_byte();
    return low | take_byte() << 8;
}

static void hang_up(void) {
    if (peer_fd >= 0)
        close(peer_fd);
    peer_fd = -1;
}

/* Lets the interface handle its messages, and discards its replies. */
static void exchange_messages(void) {
    evpipe_interface_check_link(&memif->interface);
    struct memif_message reply;
    int shared_fd;
    while (peer_fd >= 0 && memif_receive_message(peer_fd, &reply, &shared_fd, false) == 0)
        if (shared_fd >= 0)
            close(shared_fd);
    if (errno != EAGAIN)
        hang_up();
}

static int make_shared_fd(uint8_t kind) {
    if (kind != 1)
        return kind == 2 ? eventfd(0, 0) : -1;
    int fd = memfd_create("region", 0);
    REQUIRE(ftruncate(fd, REGION_BYTES) == 0);
    return fd;
}

static void send_message(void) {
    if (peer_fd < 0) {
        exchange_messages();
        peer_fd = memif->listener ? memif_connect(harness_socket()) : accept4(listener_fd, NULL, NULL, SOCK_NONBLOCK);
        REQUIRE(peer_fd >= 0);
    }
    uint8_t fd_kind = take_byte(), given = take_byte();
    struct memif_message message = {.padding = {0}};
    for (unsigned at = 0; at < RTE_MIN(given, sizeof message); at++)
        ((uint8_t *)&message)[at] = take_byte();
    int shared_fd = make_shared_fd(fd_kind);
    if (given > sizeof message)
        send(peer_fd, &message, given % sizeof message, MSG_NOSIGNAL);
    else
        memif_send(peer_fd, &message, shared_fd);
    if (shared_fd >= 0)
        close(shared_fd);
    exchange_messages();
}

static void write_memory(void) {
    for (uint32_t at = take_word(), end = at + take_byte(); at < end; at++) {
        uint8_t byte = take_byte();
        if (memif->region_count > 0 && at < memif->regions[0].bytes)
            memif->regions[0].start[at] = byte;
    }
}

static uint16_t receive(void) {
    uint16_t queue = take_byte() % memif->interface.receive_queues, max = 1 + take_byte() % MAX_BURST;
    struct rte_mbuf *packets[max];
    uint16_t count = memif_receive(&memif->interface, queue, packets, max);
    for (uint16_t i = 0; i < count; i++) {
        REQUIRE(packets[i]->pkt_len > 0 && packets[i]->pkt_len <= UINT16_MAX && packets[i]->ol_flags == 0);
        buffers_check(packets[i]);
    }
    rte_pktmbuf_free_bulk(packets, count);
    return count;
}

static uint16_t transmit(void) {
    static const uint8_t frame[UINT16_MAX];
    uint16_t queue = take_byte() % memif->interface.transmit_queues, count = 1 + take_byte() % MAX_BURST;
    uint16_t bytes = take_word();
    if (count * (bytes / RTE_MBUF_DEFAULT_DATAROOM + 1u) > BUFFERS - withheld_count)
        return 0;
    struct rte_mbuf *packets[count];
    for (uint16_t i = 0; i < count; i++)
        packets[i] = buffers_fill(frame, bytes, RTE_MBUF_DEFAULT_DATAROOM, true);
    uint32_t dropped[DROPPED_BYTES + 1] = {0}, drops = 0;
    memif_transmit(&memif->interface, queue, packets, count, dropped);
    for (int reason = 0; reason < EVPIPE_EGRESS_DROP_COUNT; reason++)
        drops += dropped[reason];
    REQUIRE(drops <= count && dropped[DROPPED_BYTES] == drops * bytes);
    return count - drops;
}

static void leave_in_pool(unsigned buffers) {
    REQUIRE(rte_mempool_avail_count(packet_pool) == BUFFERS - withheld_count);
    if (withheld_count > 0)
        rte_mempool_put_bulk(packet_pool, (void **)withheld, withheld_count);
    if ((withheld_count = BUFFERS - buffers) > 0)
        REQUIRE(rte_mempool_get_bulk(packet_pool, (void **)withheld, withheld_count) == 0);
}

static void open_interface(void) {
    uint8_t flags = take_byte(), slots = take_byte();
    memif = harness_open((struct memif_settings){.is_server = flags & 1,
                                                 .needs_all_queues = flags & 2,
                                                 .queues = 1 + (flags >> 2) % 4,
                                                 .rx_slots = slots ? 1 << slots % 8 : 0,
                                                 .tx_slots = slots ? 1 << slots / 8 % 8 : 0});
    listener_fd = peer_fd = -1;
    if (memif->listener)
        return;
    struct sockaddr_un address;
    socklen_t length = memif_address(harness_socket(), &address);
    listener_fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK, 0);
    REQUIRE(bind(listener_fd, (struct sockaddr *)&address, length) == 0 && listen(listener_fd, 8) == 0);
}

static void close_interface(void) {
    hang_up();
    if (listener_fd >= 0)
        close(listener_fd);
    REQUIRE(evpipe_interface_check_link(&memif->interface) && memif->region_count == 0);
    evpipe_interface_close(&memif->interface);
}

/* A leaked descriptor would take one of the lowest free numbers. */
static int sum_free_fds(void) {
    int fds[16], sum = 0;
    for (size_t i = 0; i < RTE_DIM(fds); i++)
        sum += fds[i] = dup(STDERR_FILENO);
    for (size_t i = 0; i < RTE_DIM(fds); i++)
        close(fds[i]);
    return sum;
}

uint64_t count_frames(const uint8_t *bytes, size_t count) {
    if (!packet_pool) {
        harness_start(1, 0);
        packet_pool = buffers_create_pool();
    }
    int free_fds = sum_free_fds();
    uint64_t frames = 0;
    input = bytes;
    input_end = bytes + count;
    open_interface();
    while (input < input_end) {
        switch (take_byte() % STEP_COUNT) {
        case SEND_MESSAGE:
            send_message();
            break;
        case WRITE_MEMORY:
            write_memory();
            break;
        case RECEIVE:
            frames += receive();
            break;
        case TRANSMIT:
            frames += transmit();
            break;
        case STARVE_POOL:
            leave_in_pool(take_byte());
            break;
        default:
            hang_up();
            exchange_messages();
        }
    }
    close_interface();
    leave_in_pool(BUFFERS);
    REQUIRE(sum_free_fds() == free_fds);
    return frames;
}
