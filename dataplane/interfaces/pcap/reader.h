/*
 * Reads the records of a pcap or pcapng capture. libpcap's reader is not used, because it blocks on a stream and
 * rejects a file with more than one link type.
 */
#pragma once

#include "../../core/interface/frame.h"
#include "input.h"
#include <string.h>

/* The longest record that tcpdump and Wireshark accept. */
#define CAPTURE_MAX_FRAME_BYTES 262144u
#define CAPTURE_MAX_INTERFACES 4096

#define PCAP_MICROSECOND_MAGIC 0xa1b2c3d4
#define PCAP_NANOSECOND_MAGIC 0xa1b23c4d
#define NS_PER_SECOND UINT64_C(1000000000)

struct capture_record {
    /* The frame points into the reader's buffer, and is valid until the next call to the reader. */
    struct frame frame;
    /* capture_link_supported() is always true for this link type. */
    uint32_t link_type;
};

/* An interface on which packets were captured. A pcap file has one, and a pcapng file may have many. */
struct capture_interface {
    uint32_t link_type, snap_length;
    uint64_t ticks_per_second, offset_seconds;
};

struct capture_reader {
    /* Parses what comes next: the file header at first, and then a record of the format that the header named. */
    enum capture_result (*next)(struct capture_reader *, struct capture_record *);
    /* The capture's byte order differs from the host's. */
    bool swapped;
    /* How many records have been read since the start of the capture. */
    uint64_t records;
    uint32_t pcap_record_header_bytes, pcap_ns_per_tick;
    uint32_t interface_count;
    struct capture_interface interfaces[CAPTURE_MAX_INTERFACES];
    struct capture_input input;
};

/* The reader must be zeroed. Close its `input` even if this fails. */
enum capture_result capture_reader_open(struct capture_reader *, const char *path);
enum capture_result capture_reader_rewind(struct capture_reader *);
/* Reads the next record. After CAPTURE_WAITING, call it again later. */
enum capture_result capture_reader_next(struct capture_reader *, struct capture_record *);

/*
 * The rest is shared by reader.c and pcapng.c. After a header, a parser returns CAPTURE_OK and leaves the frame's body
 * NULL.
 */

enum capture_result capture_next_pcapng_block(struct capture_reader *, struct capture_record *);
enum capture_result capture_fail_link_type(struct capture_reader *, uint32_t link_type);
enum capture_result capture_fail_damaged(struct capture_reader *, const char *detail);

static inline uint16_t capture_u16(const struct capture_reader *reader, size_t offset) {
    uint16_t value;
    memcpy(&value, capture_input_bytes(&reader->input) + offset, sizeof value);
    return reader->swapped ? __builtin_bswap16(value) : value;
}

static inline uint32_t capture_u32(const struct capture_reader *reader, size_t offset) {
    uint32_t value;
    memcpy(&value, capture_input_bytes(&reader->input) + offset, sizeof value);
    return reader->swapped ? __builtin_bswap32(value) : value;
}

static inline struct frame capture_frame(const uint8_t *bytes, uint32_t captured, uint32_t on_wire, uint64_t at_ns) {
    uint32_t uncaptured = on_wire > captured ? on_wire - captured : 0;
    return (struct frame){
        .body = bytes, .body_bytes = captured, .uncaptured_bytes = uncaptured, .captured_at_ns = at_ns};
}
