/*
 * Reads the records of a pcap or pcapng capture. libpcap's reader blocks on a stream and refuses a file with more than
 * one link type.
 */
#pragma once

#include "../../core/interface/frame.h"
#include "input.h"
#include <string.h>

/* The longest record that tcpdump and Wireshark take. */
#define CAPTURE_LONGEST_FRAME 262144u
#define CAPTURE_MAX_INTERFACES 4096

#define PCAP_MICROSECOND_MAGIC 0xa1b2c3d4
#define PCAP_NANOSECOND_MAGIC 0xa1b23c4d
#define NS_PER_SECOND UINT64_C(1000000000)

struct capture_record {
    /* It points into the reader, and holds until the next call. */
    struct frame frame;
    /* Always one that capture_link.h supports. */
    uint32_t link_type;
};

/* Where packets were captured. A pcap file has one. */
struct capture_interface {
    uint32_t link_type, snap_length;
    uint64_t ticks_per_second, offset_seconds;
};

struct capture_reader {
    /* Reads a header, or a record of the format that the header named. */
    enum capture_result (*next)(struct capture_reader *, struct capture_record *);
    bool swapped;
    /* Since the start of the capture. */
    uint64_t records;
    uint32_t pcap_record_header_bytes, pcap_ns_per_tick;
    uint32_t interface_count;
    struct capture_interface interfaces[CAPTURE_MAX_INTERFACES];
    struct capture_input input;
};

/* Takes a zeroed reader. Close its input even after a failure. */
enum capture_result capture_reader_open(struct capture_reader *, const char *path);
enum capture_result capture_reader_rewind(struct capture_reader *);
/* After CAPTURE_WAITING, call it again. */
enum capture_result capture_reader_next(struct capture_reader *, struct capture_record *);

/* The rest is for the formats. Their functions give CAPTURE_OK with no frame body after a header. */

enum capture_result capture_next_pcapng_block(struct capture_reader *, struct capture_record *);
enum capture_result capture_refuse_link(struct capture_reader *, uint32_t link_type);
enum capture_result capture_damaged(struct capture_reader *, const char *how);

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
