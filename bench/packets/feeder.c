/*
 * This library is preloaded into testpmd, which forwards between a capture on port 0 and memif on port 1. It paces the
 * capture's frames and offers them without a copy, so that testpmd takes less time per frame than the program it feeds.
 *
 * FEEDER_FRAMES is the number of frames in the capture. Each line "RATE SECONDS" on descriptor 3 runs a trial, and is
 * answered with a line of JSON that holds the counts. With 0 seconds, each frame is offered once, and the answer also
 * holds the frames that came back.
 */
#include <pthread.h>
#include <rte_cycles.h>
#include <rte_ethdev.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#define CONTROL_FD 3
#define CAPTURE_PORT 0
#define MEMIF_PORT 1
#define MAX_FRAMES 16384
/* If testpmd falls further behind than this, it gives up the time. Catching up would overflow the ring by itself. */
#define MAX_LATE_FRAMES 128
/* A frame that has not come back this long after a trial is lost. */
#define DRAIN_MS 50

static eth_rx_burst_t read_capture;
static struct rte_mbuf *frames[MAX_FRAMES], *kept[MAX_FRAMES];
static uint32_t frame_count, next_frame;
static double cycles_per_frame, next_due;
static _Atomic uint32_t loaded_count, kept_count;
/* The forwarding thread offers frames while `offered` is below `limit`. */
static _Atomic uint64_t offered, limit;
static atomic_bool keeps_frames;

static uint16_t offer(void *queue, struct rte_mbuf **packets, uint16_t max) {
    if (loaded_count < frame_count)
        loaded_count += read_capture(queue, frames + loaded_count, 1);
    uint64_t before = offered, end = limit;
    if (before >= end)
        return 0;
    double now = (double)rte_rdtsc();
    next_due = RTE_MAX(next_due, now - MAX_LATE_FRAMES * cycles_per_frame);
    double due = RTE_MAX((now - next_due) / cycles_per_frame, 0.0);
    uint16_t count = (uint16_t)RTE_MIN(RTE_MIN((uint64_t)due, end - before), max);
    for (uint16_t i = 0; i < count; i++) {
        packets[i] = frames[next_frame];
        next_frame = next_frame + 1 < frame_count ? next_frame + 1 : 0;
    }
    next_due += count * cycles_per_frame;
    atomic_store_explicit(&offered, before + count, memory_order_release);
    return count;
}

static uint16_t take_back(void *queue __rte_unused, struct rte_mbuf **packets, uint16_t count) {
    uint16_t taken = 0;
    for (; keeps_frames && taken < count && kept_count < MAX_FRAMES; kept_count++)
        kept[kept_count] = packets[taken++];
    rte_pktmbuf_free_bulk(packets + taken, count - taken);
    return count;
}

static struct rte_eth_stats stats_of(uint16_t port) {
    struct rte_eth_stats stats = {0};
    if (rte_eth_dev_is_valid_port(port))
        rte_eth_stats_get(port, &stats);
    return stats;
}

static void write_kept_frames(FILE *out) {
    for (uint32_t index = 0, count = kept_count; index < count; index++) {
        fputs(index > 0 ? ",\"" : "\"", out);
        for (uint16_t at = 0; at < kept[index]->data_len; at++)
            fprintf(out, "%02x", rte_pktmbuf_mtod(kept[index], uint8_t *)[at]);
        fputc('"', out);
        rte_pktmbuf_free(kept[index]);
    }
    kept_count = 0;
}

static void run_trial(FILE *out, double rate, double seconds) {
    struct rte_eth_stats before = stats_of(MEMIF_PORT);
    uint64_t offered_before = offered, start = rte_rdtsc();
    cycles_per_frame = (double)rte_get_tsc_hz() / rate;
    next_due = (double)start;
    keeps_frames = seconds == 0;
    limit = keeps_frames ? offered_before + frame_count : UINT64_MAX;
    usleep((useconds_t)(seconds * 1e6));
    while (keeps_frames && offered < limit)
        usleep(1000);
    limit = 0;
    seconds = (double)(rte_rdtsc() - start) / (double)rte_get_tsc_hz();
    usleep(DRAIN_MS * 1000);
    keeps_frames = false;

    struct rte_eth_stats after = stats_of(MEMIF_PORT);
    fprintf(out, "{\"seconds\":%f,\"offered\":%" PRIu64 ",\"returned\":%" PRIu64 ",\"frames\":[", seconds,
            offered - offered_before, after.ipackets - before.ipackets);
    write_kept_frames(out);
    fputs("]}\n", out);
    fflush(out);
}

static int ignore_mbufs(struct rte_mempool *pool __rte_unused, void *const *mbufs __rte_unused,
                        unsigned count __rte_unused) {
    return 0;
}

/*
 * Moves the frames to a pool that ignores what is freed to it, so that they can be sent again and again. A reference
 * count would do that too, but its atomic instruction waits for each frame's writes to the ring.
 */
static void make_frames_permanent(void) {
    struct rte_mempool_ops ops = *rte_mempool_get_ops(frames[0]->pool->ops_index);
    strcpy(ops.name, "ignoring");
    ops.enqueue = ignore_mbufs;
    static struct rte_mempool pool;
    pool.ops_index = rte_mempool_register_ops(&ops);
    for (uint32_t index = 0; index < frame_count; index++)
        frames[index]->pool = &pool;
}

static void *serve(void *argument __rte_unused) {
    frame_count = RTE_MIN(atoi(getenv("FEEDER_FRAMES")), MAX_FRAMES);
    /*
     * Starting a port sets its burst functions, so they are replaced only once testpmd is forwarding. Until then,
     * net_pcap counts each frame once, as it loads the capture.
     */
    while (stats_of(CAPTURE_PORT).ipackets <= frame_count)
        usleep(2000);
    struct rte_eth_fp_ops *port = &rte_eth_fp_ops[CAPTURE_PORT];
    read_capture = port->rx_pkt_burst;
    rte_smp_wmb();
    port->rx_pkt_burst = offer;
    port->tx_pkt_burst = take_back;
    while (loaded_count < frame_count)
        usleep(2000);
    make_frames_permanent();

    FILE *in = fdopen(CONTROL_FD, "r"), *out = fdopen(dup(CONTROL_FD), "w");
    for (double rate, seconds; fscanf(in, "%lf %lf", &rate, &seconds) == 2;)
        run_trial(out, rate, seconds);
    _exit(0);
}

__attribute__((constructor)) static void start(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, serve, NULL);
}
