/*
 * Two workers exchange frames between memif clients and servers, while the main thread ends their connections and makes
 * them again, as often as the argument says. Every frame that arrives must be whole and in its sender's order.
 */
#include "../../../dataplane/core/interface/frame_copy.h"
#include "../require.h"
#include "harness.h"
#include <sched.h>
#include <unistd.h>

#define WORKERS 2
#define BURST 8
/* The rings are small, so that they often fill and wrap around. */
#define SLOTS 16
/* Each worker sends this many frames to each interface that must arrive, before the next reconnection. */
#define FRAMES_PER_CONNECTION 50

struct header {
    uint32_t sender, number;
};

/* A client and its server with a queue for each worker, and then two whose workers must share one ring. */
static struct memif *ends[4];
static const uint16_t queues[RTE_DIM(ends)] = {WORKERS, WORKERS, WORKERS, 1};
static counter arrived[RTE_DIM(ends)][WORKERS];
static atomic_bool stops;

/* The lengths include a buffer's exact size, and frames that take several descriptors and mbufs. */
static uint32_t length_of(uint32_t number) {
    static const uint32_t lengths[] = {8, 60, 64, 65, 128, 129, 1500, 2048, 2048, 2047, 2049, 31, 5000};
    return lengths[number % RTE_DIM(lengths)];
}

static void write_frame(struct header header, uint8_t *frame) {
    memset(frame, header.number + header.sender, length_of(header.number));
    memcpy(frame, &header, sizeof header);
}

static void transmit(struct evpipe_interface *interface, uint32_t worker, uint32_t *next_number) {
    struct rte_mbuf *packets[BURST];
    uint8_t frame[8192];
    for (int i = 0; i < BURST; i++) {
        write_frame((struct header){worker, ++*next_number}, frame);
        REQUIRE((packets[i] = bytes_to_mbuf(frame, length_of(*next_number))));
    }
    uint32_t dropped[DROPPED_BYTES + 1] = {0};
    memif_transmit(interface, worker % interface->transmit_queues, packets, BURST, dropped);
}

static void receive(size_t end, uint32_t worker, uint32_t *last_numbers) {
    struct rte_mbuf *packets[BURST];
    uint8_t frame[8192], expected[8192];
    uint16_t count = memif_receive(&ends[end]->interface, worker, packets, BURST);
    for (uint16_t i = 0; i < count; i++) {
        struct header header;
        memcpy(&header, rte_pktmbuf_mtod(packets[i], void *), sizeof header);
        REQUIRE(header.sender < WORKERS && header.number > last_numbers[header.sender]);
        last_numbers[header.sender] = header.number;
        uint32_t length = length_of(header.number);
        write_frame(header, expected);
        REQUIRE(packets[i]->pkt_len == length);
        REQUIRE(memcmp(rte_pktmbuf_read(packets[i], 0, length, frame), expected, length) == 0);
        /* With release order, this count would hide races between the workers and the main thread. */
        atomic_fetch_add_explicit(&arrived[end][header.sender], 1, memory_order_relaxed);
    }
    rte_pktmbuf_free_bulk(packets, count);
}

static void *work(void *argument) {
    uint32_t worker = (uintptr_t)argument, next_number = 0, last_numbers[RTE_DIM(ends)][WORKERS] = {0};
    /* TSan cannot see the synchronization inside DPDK's libraries, so each mbuf must stay in one thread's cache. */
    REQUIRE(rte_thread_register() == 0);
    while (!atomic_load_explicit(&stops, memory_order_relaxed)) {
        for (size_t end = 0; end < RTE_DIM(ends); end++) {
            transmit(&ends[end]->interface, worker, &next_number);
            if (worker < queues[end])
                receive(end, worker, last_numbers[end]);
        }
        sched_yield();
    }
    return NULL;
}

static void reconnect(struct memif *ender) {
    memif_disconnect(ender, "the test ended the connection");
    for (bool are_up = false; !are_up;) {
        are_up = true;
        for (size_t end = 0; end < RTE_DIM(ends); end++)
            are_up &= !evpipe_interface_check_link(&ends[end]->interface);
    }
}

static void wait_for_frames(void) {
    for (size_t end = 0; end < RTE_DIM(ends); end++)
        for (int sender = 0; sender < WORKERS; sender++)
            atomic_store_explicit(&arrived[end][sender], 0, memory_order_relaxed);
    for (size_t end = 0; end < RTE_DIM(ends); end++)
        for (int sender = 0; sender < WORKERS; sender++)
            while (counter_read(&arrived[end][sender]) < FRAMES_PER_CONNECTION)
                usleep(200);
}

int main(int count, char **arguments) {
    REQUIRE(count == 2);
    harness_start(2048, 256);
    for (size_t end = 0; end < RTE_DIM(ends); end++)
        ends[end] = harness_open((struct memif_settings){
            .id = end / 2, .is_server = end % 2, .queues = queues[end], .rx_slots = SLOTS, .tx_slots = SLOTS});
    pthread_t workers[WORKERS];
    for (uintptr_t worker = 0; worker < WORKERS; worker++)
        REQUIRE(pthread_create(&workers[worker], NULL, work, (void *)worker) == 0);
    for (int round = 0; round < atoi(arguments[1]); round++) {
        reconnect(ends[round % RTE_DIM(ends)]);
        wait_for_frames();
    }
    stops = true;
    for (int worker = 0; worker < WORKERS; worker++)
        pthread_join(workers[worker], NULL);

    for (size_t end = 0; end < RTE_DIM(ends); end++) {
        REQUIRE(counter_read(&ends[end]->interface.lost[EVPIPE_LOSS_BAD_FRAME]) == 0);
        printf("%u %u\n", ends[end]->rx.running, ends[end]->tx.running);
    }
    REQUIRE(rte_mempool_full(packet_pool));
    return 0;
}
