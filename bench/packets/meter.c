/*
 * This library is preloaded into a DPDK program. It reads the ports' Tx counters twice, prints the result and ends the
 * process. So every program is measured the same way, and no program reports its own rate.
 *
 * METER_SECONDS sets the length of the sample, which ends early if standard input is closed. METER_PACE limits Rx to
 * that many packets a second, and also measures latency and the longest gap between two transmits. With
 * METER_RING, only that many packets may wait to be received, and any more are counted as missed.
 */
#include <math.h>
#include <poll.h>
#include <pthread.h>
#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <stdlib.h>
#include <unistd.h>

#define WARM_UP_US 300000
#define CYCLES_PER_BIN 64
#define BINS (1 << 20)
/* The timestamp's offset: after the headers that stages read, but in the same cache line. */
#define STAMP_AT 48

static eth_rx_burst_t real_receive;
static eth_tx_burst_t real_transmit;
static double cycles_per_packet, next_arrival, ring_size, missed;
static uint64_t latencies[BINS];
static volatile uint64_t last_transmit, longest_gap;
static volatile bool recording;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static uint64_t transmitted(void) {
    uint64_t packets = 0;
    struct rte_eth_stats stats;
    for (uint16_t port = 0; rte_eth_dev_is_valid_port(port) && rte_eth_stats_get(port, &stats) == 0; port++)
        packets += stats.opackets;
    return packets;
}

/* A packet's timestamp is the time when it was due, so latency includes the wait that a NIC's Rx ring would add. */
static uint16_t receive_paced(void *queue, struct rte_mbuf **packets, uint16_t max_count) {
    double due = ((double)rte_rdtsc() - next_arrival) / cycles_per_packet;
    if (due > ring_size) {
        missed += recording ? due - ring_size : 0;
        next_arrival += (due - ring_size) * cycles_per_packet;
    }
    uint16_t count = due < 1 ? 0 : real_receive(queue, packets, (uint16_t)RTE_MIN(due, (double)max_count));
    for (uint16_t i = 0; i < count; i++)
        *rte_pktmbuf_mtod_offset(packets[i], int64_t *, STAMP_AT) =
            (int64_t)(next_arrival + (i + 1) * cycles_per_packet);
    next_arrival += count * cycles_per_packet;
    return count;
}

/* Times one packet per burst, at a varying index, because timing every packet would slow the program down. */
static uint16_t transmit_timed(void *queue, struct rte_mbuf **packets, uint16_t count) {
    static uint16_t sample;
    uint64_t time = rte_rdtsc();
    if (recording) {
        longest_gap = RTE_MAX(longest_gap, time - last_transmit);
        sample += 37;
        uint64_t arrival = *rte_pktmbuf_mtod_offset(packets[sample % count], uint64_t *, STAMP_AT);
        latencies[RTE_MIN((time - arrival) / CYCLES_PER_BIN, BINS - 1u)] += count;
    }
    last_transmit = time;
    return real_transmit(queue, packets, count);
}

static void start_pacing(double rate) {
    struct rte_eth_fp_ops *port = &rte_eth_fp_ops[0];
    cycles_per_packet = (double)rte_get_tsc_hz() / rate;
    next_arrival = (double)rte_rdtsc();
    ring_size = getenv("METER_RING") ? atof(getenv("METER_RING")) : INFINITY;
    real_receive = port->rx_pkt_burst;
    real_transmit = port->tx_pkt_burst;
    rte_smp_wmb();
    port->rx_pkt_burst = receive_paced;
    port->tx_pkt_burst = transmit_timed;
}

static double latency_us(double share) {
    uint64_t all = 0, below = 0, bin = 0;
    for (size_t i = 0; i < BINS; i++)
        all += latencies[i];
    while (bin < BINS && (double)below < share * (double)all)
        below += latencies[bin++];
    return (double)(bin * CYCLES_PER_BIN) * 1e6 / (double)rte_get_tsc_hz();
}

/* A gap that has yet to end counts too. */
static double longest_gap_us(void) {
    uint64_t last = last_transmit;
    /* The difference is signed, because `last` may be later than this core's TSC reading. */
    int64_t open_gap = (int64_t)(rte_rdtsc() - last);
    return last ? (double)RTE_MAX((int64_t)longest_gap, open_gap) * 1e6 / (double)rte_get_tsc_hz() : 0;
}

static double resident_bytes(void) {
    double bytes = 0, kilobytes;
    char line[256];
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (sscanf(line, "VmRSS: %lf", &kilobytes) == 1 || sscanf(line, "HugetlbPages: %lf", &kilobytes) == 1)
            bytes += kilobytes * 1024;
    return bytes;
}

static void *measure(void *argument __rte_unused) {
    while (!transmitted())
        usleep(2000);
    double first_packet = now();
    if (getenv("METER_PACE"))
        start_pacing(atof(getenv("METER_PACE")));
    usleep(WARM_UP_US);

    double start = now();
    uint64_t before = transmitted();
    recording = true;
    poll(&(struct pollfd){.fd = STDIN_FILENO}, 1, (int)(atof(getenv("METER_SECONDS")) * 1e3));
    recording = false;
    double gap = longest_gap_us();
    double seconds = now() - start, rate = (double)(transmitted() - before) / seconds, resident = resident_bytes();
    dprintf(STDOUT_FILENO,
            "\nMETER {\"seconds\":%f,\"rate\":%f,\"firstPacketAt\":%f,\"resident\":%f,"
            "\"median\":%f,\"p99\":%f,\"gap\":%f,\"missed\":%.0f}\n",
            seconds, rate, first_packet, resident, latency_us(0.5), latency_us(0.99), gap, missed);
    _exit(0);
}

__attribute__((constructor)) static void start(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, measure, NULL);
}
