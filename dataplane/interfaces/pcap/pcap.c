/* Capture files as an interface. */
#include "../../core/base/error.h"
#include "../../core/interface/frame_copy.h"
#include "../../core/interface/interface.h"
#include "abi.h"
#include "link_types.h"
#include "reader.h"
#include "writer.h"
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

struct pcap_interface {
    struct evpipe_interface interface;

    struct capture_reader *reader;
    bool loop, gave_frame_this_pass;
    /* The record stays here until there are buffers for it. */
    bool holds_record;
    struct capture_record record;
    char read_name[PATH_BYTES];

    struct capture_writer *writer;
    bool write_failed;
    char write_name[PATH_BYTES];
};

/* Reports why the reader gave no record, and starts it again if it loops. */
static void finish_pass(struct pcap_interface *pcap, enum capture_result result) {
    struct evpipe_interface *interface = &pcap->interface;
    if (result == CAPTURE_CUT_OFF) {
        counter_add(&interface->lost[EVPIPE_LOSS_BAD_FRAME], 1);
        interface_warn(interface, "%s is cut off: the %" PRIu64 " whole packets before the cut were read",
                       pcap->read_name, pcap->reader->records);
    } else if (result == CAPTURE_ENDED && pcap->reader->records == 0 && strcmp(pcap->read_name, "/dev/null") != 0) {
        interface_warn(interface, "%s is empty: it holds no packets", pcap->read_name);
    }
    if (result != CAPTURE_FAILED && pcap->loop && pcap->gave_frame_this_pass) {
        pcap->gave_frame_this_pass = false;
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
            "%s has packets of no bytes, as when a crash leaves zeros in a file: the first is packet %" PRIu64,
            pcap->read_name, pcap->reader->records);
    uint32_t link_type = pcap->record.link_type;
    pcap->holds_record = link_type == LINK_ETHERNET || capture_link_to_ethernet(link_type, &pcap->record.frame);
    if (!pcap->holds_record) {
        counter_add(&pcap->interface.lost[EVPIPE_LOSS_BAD_FRAME], 1);
        interface_warn(&pcap->interface,
                       "%s has packets that Ethernet cannot carry, which are left out: the first is packet %" PRIu64,
                       pcap->read_name, pcap->reader->records);
    }
    return CAPTURE_OK;
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue, struct rte_mbuf **packets, uint16_t max) {
    (void)queue;
    struct pcap_interface *pcap = (struct pcap_interface *)interface;
    uint16_t count = 0;
    while (count < max && !atomic_load_explicit(&interface->ended, memory_order_relaxed)) {
        enum capture_result result = pcap->holds_record ? CAPTURE_OK : fetch_record(pcap);
        /* The end is left for a call that gives nothing, so that nobody sees it while packets are still in hand. */
        if (result == CAPTURE_WAITING ||
            (result != CAPTURE_OK && count > 0 && (!pcap->loop || result == CAPTURE_FAILED)))
            break;
        if (result != CAPTURE_OK)
            finish_pass(pcap, result);
        if (!pcap->holds_record)
            continue;
        if (!(packets[count] = frame_copy(&pcap->record.frame)))
            break;
        count++;
        pcap->holds_record = false;
        pcap->gave_frame_this_pass = true;
    }
    return count;
}

static void transmit(struct evpipe_interface *interface, struct rte_mbuf **packets, uint16_t count, uint32_t *dropped) {
    struct pcap_interface *pcap = (struct pcap_interface *)interface;
    uint16_t written = 0;
    /* After a failure the file may end in half a record, behind which nothing could be read. */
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
    /* Reading ahead refuses a wrong file before anything runs. */
    if (capture_reader_open(pcap->reader, path) == CAPTURE_FAILED || fetch_record(pcap) == CAPTURE_FAILED)
        return fail("%s %s", pcap->read_name, input->problem);
    if (pcap->loop && input->is_stream)
        return fail("%s is a stream, which cannot start again: loop needs a file", pcap->read_name);
    pcap->interface.receive_queues = 1;
    pcap->interface.wake_fd = input->is_stream ? input->fd : -1;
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
