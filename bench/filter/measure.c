/*
 * Usage: measure CAPTURE < PROGRAM
 *
 * Times one compiled filter over a capture's frames, as a stage runs it and through libpcap's interpreter. For each
 * round it prints the nanoseconds per frame of both methods. It fails if the two disagree on any frame.
 */
#include "../../dataplane/core/api/evpipe.h"
#include "../../dataplane/core/filter/filter.h"
#include <pcap/pcap.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MAX_FRAMES 1024
#define MAX_PROGRAM_BYTES (1 << 20)
#define ROUNDS 21
#define FRAMES_PER_ROUND 500000

static struct rte_mbuf packets[MAX_FRAMES];
static unsigned packet_count;

static void keep_frame(u_char *unused, const struct pcap_pkthdr *header, const u_char *bytes) {
    (void)unused;
    uint16_t length = RTE_MIN(header->caplen, (uint32_t)UINT16_MAX);
    packets[packet_count++] = (struct rte_mbuf){
        .buf_addr = memcpy(malloc(length), bytes, length), .data_len = length, .pkt_len = length, .nb_segs = 1};
}

static bool interpreter_matches(const struct filter *filter, const struct rte_mbuf *packet) {
    return bpf_filter(filter->instructions, packet->buf_addr, packet->pkt_len, packet->data_len);
}

static double now_ns(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

static __rte_always_inline double ns_per_frame(bool matches(const struct filter *, const struct rte_mbuf *),
                                               const struct filter *filter) {
    unsigned frames = 0;
    double start = now_ns();
    for (; frames < FRAMES_PER_ROUND; frames += packet_count)
        for (unsigned index = 0; index < packet_count; index++)
            matches(filter, &packets[index]);
    return (now_ns() - start) / frames;
}

static int report_error(const char *message) {
    fprintf(stderr, "%s\n", message);
    return 1;
}

int main(int argc, char **argv) {
    static uint8_t program[MAX_PROGRAM_BYTES];
    char error[PCAP_ERRBUF_SIZE] = "usage: measure CAPTURE < PROGRAM";
    pcap_t *capture = argc == 2 ? pcap_open_offline(argv[1], error) : NULL;
    if (!capture)
        return report_error(error);
    if (pcap_datalink(capture) != DLT_EN10MB || pcap_loop(capture, MAX_FRAMES, keep_frame, NULL) < 0 ||
        packet_count == 0)
        return report_error("the capture must hold Ethernet frames");
    struct filter *filter = filter_create(program, fread(program, 1, sizeof program, stdin));
    if (!filter)
        return report_error(evpipe_error());
    for (unsigned index = 0; index < packet_count; index++)
        if (filter_matches(filter, &packets[index]) != interpreter_matches(filter, &packets[index]))
            return report_error("the JIT-compiled filter and the interpreter disagree on a frame");
    for (int round = 0; round < ROUNDS; round++) {
        double translated = ns_per_frame(filter_matches, filter);
        printf("%f %f\n", translated, ns_per_frame(interpreter_matches, filter));
    }
    return 0;
}
