#include "reader.h"
#include "link_types.h"
#include <inttypes.h>

#define MAGIC_BYTES 4
#define FILE_HEADER_BYTES 24
/* Some routers and old Linux systems write this variant, whose record headers are 8 bytes longer. */
#define PCAP_PATCHED_MAGIC 0xa1b2cd34
/* The higher bits say whether frames end with their FCS. */
#define LINK_TYPE_MASK 0xffff

static const struct {
    const char *magic, *problem;
} other_formats[] = {
    {"\x28\xb5\x2f\xfd", "is compressed with zstd: pipe it through zstdcat"},
    {"\xfd\x37\x7a\x58", "is compressed with xz: pipe it through xzcat"},
    {"\x04\x22\x4d\x18", "is compressed with lz4: pipe it through lz4cat"},
    {"BZh", "is compressed with bzip2: pipe it through bzcat"},
    {"PK\x03\x04", "is a zip archive: unpack the capture first"},
    {"\x1f\x8b", "is gzipped twice: pipe it through zcat"},
    {"\xff\xfe", "is UTF-16 text, as when PowerShell's > redirects a capture: capture again with the -w option"},
    {"snoo", "is a snoop capture: convert it with editcap"},
    {"GMBU", "is a Network Monitor capture: convert it with editcap"},
};

enum capture_result capture_fail_link_type(struct capture_reader *reader, uint32_t link_type) {
    return capture_input_fail(&reader->input,
                              "has link type %s (%u): only Ethernet, Linux cooked, raw IP and loopback can be read",
                              capture_link_name(link_type), link_type);
}

enum capture_result capture_fail_damaged(struct capture_reader *reader, const char *detail) {
    return capture_input_fail(&reader->input, "is damaged at packet %" PRIu64 ": %s", reader->records + 1, detail);
}

static enum capture_result fail_unknown_format(struct capture_input *input) {
    for (size_t index = 0; index < sizeof other_formats / sizeof *other_formats; index++) {
        const char *magic = other_formats[index].magic;
        if (memcmp(capture_input_bytes(input), magic, strlen(magic)) == 0)
            return capture_input_fail(input, "%s", other_formats[index].problem);
    }
    return capture_input_fail(input, "is not a pcap or pcapng capture");
}

static bool is_pcap_magic(uint32_t word) {
    return word == PCAP_MICROSECOND_MAGIC || word == PCAP_NANOSECOND_MAGIC || word == PCAP_PATCHED_MAGIC;
}

static enum capture_result next_file_header(struct capture_reader *, struct capture_record *);

static enum capture_result next_pcap_record(struct capture_reader *reader, struct capture_record *record) {
    struct capture_input *input = &reader->input;
    uint32_t header_bytes = reader->pcap_record_header_bytes;
    enum capture_result result = capture_input_need(input, header_bytes);
    if (result != CAPTURE_OK)
        return result;
    uint32_t seconds = capture_u32(reader, 0), captured = capture_u32(reader, 8);
    /* `cat a.pcap b.pcap` leaves a file header here, which would read as an empty record. */
    if (captured == 0 && (is_pcap_magic(seconds) || is_pcap_magic(__builtin_bswap32(seconds))))
        return next_file_header(reader, record);
    if (captured > CAPTURE_MAX_FRAME_BYTES)
        return capture_fail_damaged(reader, "the packet is longer than 262144 bytes");
    if ((result = capture_input_need(input, header_bytes + captured)) != CAPTURE_OK)
        return result;

    uint64_t at_ns = seconds * NS_PER_SECOND + (uint64_t)capture_u32(reader, 4) * reader->pcap_ns_per_tick;
    record->frame = capture_frame(capture_input_bytes(input) + header_bytes, captured, capture_u32(reader, 12), at_ns);
    record->link_type = reader->interfaces[0].link_type;
    capture_input_skip(input, header_bytes + captured);
    return CAPTURE_OK;
}

static enum capture_result next_file_header(struct capture_reader *reader, struct capture_record *record) {
    (void)record;
    struct capture_input *input = &reader->input;
    enum capture_result result = capture_input_need(input, MAGIC_BYTES);
    if (result == CAPTURE_TRUNCATED)
        return capture_input_fail(input, "is too short to be a capture");
    if (result != CAPTURE_OK)
        return result;
    if (memcmp(capture_input_bytes(input), "\n\r\r\n", MAGIC_BYTES) == 0) {
        reader->next = capture_next_pcapng_block;
        return CAPTURE_OK;
    }
    if (!is_pcap_magic(capture_u32(reader, 0)))
        reader->swapped = !reader->swapped;
    uint32_t magic = capture_u32(reader, 0);
    if (!is_pcap_magic(magic))
        return fail_unknown_format(input);
    reader->next = next_file_header;
    if ((result = capture_input_need(input, FILE_HEADER_BYTES)) != CAPTURE_OK)
        return result;

    if (capture_u16(reader, 4) != 2)
        return capture_input_fail(input, "is in pcap version %u, but only version 2 is supported",
                                  capture_u16(reader, 4));
    uint32_t link_type = capture_u32(reader, 20) & LINK_TYPE_MASK;
    if (!capture_link_supported(link_type))
        return capture_fail_link_type(reader, link_type);
    reader->interfaces[0].link_type = link_type;
    reader->pcap_ns_per_tick = magic == PCAP_NANOSECOND_MAGIC ? 1 : 1000;
    reader->pcap_record_header_bytes = magic == PCAP_PATCHED_MAGIC ? 24 : 16;
    reader->next = next_pcap_record;
    capture_input_skip(input, FILE_HEADER_BYTES);
    return CAPTURE_OK;
}

enum capture_result capture_reader_open(struct capture_reader *reader, const char *path) {
    reader->next = next_file_header;
    return capture_input_open(&reader->input, path);
}

enum capture_result capture_reader_rewind(struct capture_reader *reader) {
    reader->next = next_file_header;
    reader->records = 0;
    return capture_input_rewind(&reader->input);
}

enum capture_result capture_reader_next(struct capture_reader *reader, struct capture_record *record) {
    for (record->frame.body = NULL; !record->frame.body;) {
        enum capture_result result = reader->next(reader, record);
        if (result != CAPTURE_OK)
            return result;
    }
    reader->records++;
    return CAPTURE_OK;
}
