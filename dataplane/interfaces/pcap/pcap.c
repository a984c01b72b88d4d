/* An interface that receives from one capture file and transmits to another. */
#include "../../core/base/error.h"
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/interface.h"
#include "abi.h"
#include "link_types.h"
#include "reader.h"
#include "writer.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

struct pcap_interface {
    struct evpipe_interface interface;

    struct capture_reader *reader;
    bool loop, pass_had_frames;
    /* A record that has been read stays in `record` until there are mbufs for it. */
    bool has_pending_record;
    struct capture_record record;
    char read_name[PATH_BYTES];

    struct capture_writer *writer;
    bool write_failed;
    char write_name[PATH_BYTES];
};

/* Handles the end of the capture: reports any problem, and then rewinds if the interface loops or else ends it. */
static void finish_pass(struct pcap_interface *pcap, enum capture_result result) {
    struct evpipe_interface *interface = &pcap->interface;
    if (result == CAPTURE_TRUNCATED) {
        counter_add(&interface->lost[EVPIPE_LOSS_BAD_FRAME], 1);
        interface_warn(interface, "%s is truncated: only its first %" PRIu64 " packets are complete and were read",
                       pcap->read_name, pcap->reader->records);
    } else if (result == CAPTURE_ENDED && pcap->reader->records == 0 && strcmp(pcap->read_name, "/dev/null") != 0) {
        interface_warn(interface, "%s is empty: it holds no packets", pcap->read_name);
    }
    if (result != CAPTURE_FAILED && pcap->loop && pcap->pass_had_frames) {
        pcap->pass_had_frames = false;
        if ((result = capture_reader_rewind(pcap->reader)) == CAPTURE_OK)
            return;
    }
    if (result == CAPTURE_FAILED)
        interface_fail(interface, "%s %s", pcap->read_name, pcap->reader->input.problem);
    atomic_store(&interface->ended, true);
}

static enum capture_result fetch_record(struct pcap_interface *pcap) {
    enum capture_result result = capture_reader_next(pcap->reader, &pcap->record);
    if (result != CAPTURE_OK)
        return result;
    if (unlikely(pcap->record.frame.body_bytes == 0))
        interface_warn(
            &pcap->interface,
            "%s has zero-length packets, as when a crash leaves zeros in a file: the first is packet %" PRIu64,
            pcap->read_name, pcap->reader->records);
    uint32_t link_type = pcap->record.link_type;
    pcap->has_pending_record = link_type == LINK_ETHERNET || capture_link_to_ethernet(link_type, &pcap->record.frame);
    if (!pcap->has_pending_record) {
        counter_add(&pcap->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
        interface_warn(&pcap->interface,
                       "%s has packets that Ethernet cannot carry, which are skipped: the first is packet %" PRIu64,
                       pcap->read_name, pcap->reader->records);
    }
    return CAPTURE_OK;
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                        uint16_t max) {
    struct pcap_interface *pcap = (struct pcap_interface *)interface;
    uint16_t count = 0;
    for (uint32_t buffers = 0; buffers < max && !atomic_load_explicit(&interface->ended, memory_order_relaxed);) {
        enum capture_result result = pcap->has_pending_record ? CAPTURE_OK : fetch_record(pcap);
        /* Only a call that returns no packets may set `ended`. See struct evpipe_interface. */
        if (result == CAPTURE_WAITING ||
            (result != CAPTURE_OK && count > 0 && (!pcap->loop || result == CAPTURE_FAILED)))
            break;
        if (result != CAPTURE_OK)
            finish_pass(pcap, result);
        if (!pcap->has_pending_record)
            continue;
        if (!(packets[count] = frame_to_mbuf(&pcap->record.frame))) {
            count_allocation_failure(interface);
            break;
        }
        buffers += packets[count++]->nb_segs;
        pcap->has_pending_record = false;
        pcap->pass_had_frames = true;
    }
    return count;
}

static void transmit(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                     uint16_t count, uint32_t *dropped) {
    struct pcap_interface *pcap = (struct pcap_interface *)interface;
    uint16_t written = 0;
    /* After a failed write the file may end in a partial record, and nothing after that could be read. */
    if (pcap->writer && !pcap->write_failed) {
        written = capture_writer_write(pcap->writer, packets, count);
        pcap->write_failed = written < count;
        if (pcap->write_failed)
            interface_fail(interface, "%s cannot be written: %m", pcap->write_name);
    }
    count_drops(dropped, EVPIPE_EGRESS_DROP_FAILED, packets + written, count - written);
    rte_pktmbuf_free_bulk(packets, count);
}

static void close_pcap(struct evpipe_interface *interface) {
    struct pcap_interface *pcap = (struct pcap_interface *)interface;
    if (pcap->reader)
        capture_input_close(&pcap->reader->input);
    if (pcap->writer)
        capture_writer_close(pcap->writer);
    free(pcap->reader);
    free(pcap);
}

static const struct interface_ops ops = {.receive = receive, .transmit = transmit, .close = close_pcap};

static int open_reader(struct pcap_interface *pcap, const char *path) {
    snprintf(pcap->read_name, sizeof pcap->read_name, "%s", strcmp(path, "-") == 0 ? "standard input" : path);
    if (!(pcap->reader = calloc(1, sizeof *pcap->reader)))
        return fail("there is no memory to read %s", pcap->read_name);
    const struct capture_input *input = &pcap->reader->input;
    /* Reading the first record now rejects a bad file before the dataplane starts. */
    if (capture_reader_open(pcap->reader, path) == CAPTURE_FAILED || fetch_record(pcap) == CAPTURE_FAILED)
        return fail("%s %s", pcap->read_name, input->problem);
    if (pcap->loop && input->is_stream)
        return fail("%s is a stream, which cannot be rewound: loop needs a file", pcap->read_name);
    pcap->interface.receive_queues = 1;
    pcap->interface.wake_fds[0] = input->is_stream ? input->fd : -1;
    return 0;
}

static int open_writer(struct pcap_interface *pcap, const char *path) {
    snprintf(pcap->write_name, sizeof pcap->write_name, "%s", strcmp(path, "-") == 0 ? "standard output" : path);
    return (pcap->writer = capture_writer_open(path)) ? 0 : -1;
}

static struct evpipe_interface *open_pcap(const void *encoded, size_t bytes __rte_unused) {
    const struct pcap_settings *settings = encoded;
    struct pcap_interface *pcap = interface_create(sizeof *pcap, &ops);
    if (!pcap)
        return NULL;
    pcap->loop = settings->loop;
    if ((settings->read_path[0] && open_reader(pcap, settings->read_path) < 0) ||
        (settings->write_path[0] && open_writer(pcap, settings->write_path) < 0)) {
        evpipe_interface_close(&pcap->interface);
        return NULL;
    }
    return &pcap->interface;
}

INTERFACE_KIND(pcap) = {.settings_bytes = sizeof(struct pcap_settings), .open = open_pcap};
