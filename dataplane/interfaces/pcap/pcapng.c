/* Parses pcapng. Each block holds its type, its length, a body, and the length again. */
#include "link_types.h"
#include "reader.h"

enum block_type {
    BLOCK_INTERFACE = 1,
    BLOCK_OLD_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_ENHANCED_PACKET = 6,
    BLOCK_SECTION = 0x0a0d0d0a
};

enum interface_option {
    OPTION_END = 0,
    OPTION_TIME_RESOLUTION = 9,
    OPTION_TIME_OFFSET = 14
};

#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define EMPTY_BLOCK_BYTES 12
#define TRAILER_BYTES 4

/* Returns the offset of a block's frame or options, which follow its fixed fields, or 0 for a block to skip. */
static uint32_t fixed_bytes(uint32_t type) {
    switch (type) {
    case BLOCK_SECTION:
        return 24;
    case BLOCK_INTERFACE:
        return 16;
    case BLOCK_SIMPLE_PACKET:
        return 12;
    case BLOCK_OLD_PACKET:
    case BLOCK_ENHANCED_PACKET:
        return 28;
    default:
        return 0;
    }
}

static enum capture_result start_section(struct capture_reader *reader) {
    uint16_t version = capture_u16(reader, 12);
    if (version != 1)
        return capture_input_fail(&reader->input, "is in pcapng version %u, but only version 1 is supported", version);
    reader->interface_count = 0;
    return CAPTURE_OK;
}

/* Decodes if_tsresol, which is a power of 2 if its top bit is set and of 10 otherwise. Returns 0 on overflow. */
static uint64_t ticks_per_second(uint8_t resolution) {
    uint64_t ticks = 1;
    for (int exponent = resolution & 0x7f; exponent > 0; exponent--)
        if (__builtin_mul_overflow(ticks, resolution & 0x80 ? 2 : 10, &ticks))
            return 0;
    return ticks;
}

static uint64_t read_u64(const struct capture_reader *reader, size_t offset) {
    uint64_t value;
    memcpy(&value, capture_input_bytes(&reader->input) + offset, sizeof value);
    return reader->swapped ? __builtin_bswap64(value) : value;
}

static enum capture_result add_interface(struct capture_reader *reader, uint32_t body_end) {
    if (reader->interface_count == CAPTURE_MAX_INTERFACES)
        return capture_input_fail(&reader->input, "describes more than %d interfaces", CAPTURE_MAX_INTERFACES);
    struct capture_interface interface = {
        .link_type = capture_u16(reader, 8), .snap_length = capture_u32(reader, 12), .ticks_per_second = 1000000};
    for (uint32_t at = fixed_bytes(BLOCK_INTERFACE); at < body_end && capture_u16(reader, at) != OPTION_END;) {
        uint32_t option = capture_u16(reader, at), bytes = capture_u16(reader, at + 2), value = at + 4;
        if (value + bytes > body_end)
            return capture_fail_damaged(reader, "an option is longer than its block");
        if (option == OPTION_TIME_RESOLUTION && bytes == 1)
            interface.ticks_per_second = ticks_per_second(capture_input_bytes(&reader->input)[value]);
        if (option == OPTION_TIME_OFFSET && bytes == 8)
            interface.offset_seconds = read_u64(reader, value);
        at = value + (bytes + 3) / 4 * 4;
    }
    if (interface.ticks_per_second == 0)
        return capture_fail_damaged(reader, "an interface has an invalid time resolution");
    reader->interfaces[reader->interface_count++] = interface;
    return CAPTURE_OK;
}

static uint64_t to_ns(const struct capture_interface *interface, uint64_t ticks) {
    uint64_t rate = interface->ticks_per_second;
    uint64_t ns = NS_PER_SECOND % rate == 0 ? ticks * (NS_PER_SECOND / rate)
                                            : (uint64_t)((unsigned __int128)ticks * NS_PER_SECOND / rate);
    return interface->offset_seconds * NS_PER_SECOND + ns;
}

static enum capture_result read_packet(struct capture_reader *reader, uint32_t type, uint32_t body_end,
                                       struct capture_record *record) {
    bool is_simple = type == BLOCK_SIMPLE_PACKET;
    uint32_t index = is_simple ? 0 : type == BLOCK_OLD_PACKET ? capture_u16(reader, 8) : capture_u32(reader, 8);
    if (index >= reader->interface_count)
        return capture_fail_damaged(reader, "the packet names an interface that the file does not describe");
    const struct capture_interface *interface = &reader->interfaces[index];
    /* The link type is checked for each packet, because files often describe interfaces that captured nothing. */
    if (!capture_link_supported(interface->link_type))
        return capture_fail_link_type(reader, interface->link_type);

    uint32_t start = fixed_bytes(type), on_wire = capture_u32(reader, start - 4), captured = on_wire;
    uint64_t at_ns = 0;
    if (!is_simple) {
        captured = capture_u32(reader, 20);
        at_ns = to_ns(interface, (uint64_t)capture_u32(reader, 12) << 32 | capture_u32(reader, 16));
    } else if (interface->snap_length > 0 && interface->snap_length < on_wire) {
        captured = interface->snap_length;
    }
    if (captured > body_end - start)
        return capture_fail_damaged(reader, "the packet is longer than its block");
    if (captured > CAPTURE_MAX_FRAME_BYTES)
        return capture_fail_damaged(reader, "the packet is longer than 262144 bytes");
    record->frame = capture_frame(capture_input_bytes(&reader->input) + start, captured, on_wire, at_ns);
    record->link_type = interface->link_type;
    return CAPTURE_OK;
}

static enum capture_result read_block(struct capture_reader *reader, uint32_t type, uint32_t length,
                                      struct capture_record *record) {
    if (length < fixed_bytes(type) + TRAILER_BYTES || length > CAPTURE_INPUT_MAX_BYTES)
        return capture_fail_damaged(reader, "a block has an invalid length");
    enum capture_result result = capture_input_need(&reader->input, length);
    if (result != CAPTURE_OK)
        return result;
    uint32_t body_end = length - TRAILER_BYTES;
    if (capture_u32(reader, body_end) != length)
        return capture_fail_damaged(reader, "a block's two lengths differ");
    if (type == BLOCK_SECTION)
        return start_section(reader);
    return type == BLOCK_INTERFACE ? add_interface(reader, body_end) : read_packet(reader, type, body_end, record);
}

enum capture_result capture_next_pcapng_block(struct capture_reader *reader, struct capture_record *record) {
    enum capture_result result = capture_input_need(&reader->input, EMPTY_BLOCK_BYTES);
    if (result != CAPTURE_OK)
        return result;
    uint32_t type = capture_u32(reader, 0);
    if (type == BLOCK_SECTION && capture_u32(reader, 8) != BYTE_ORDER_MAGIC) {
        reader->swapped = !reader->swapped;
        if (capture_u32(reader, 8) != BYTE_ORDER_MAGIC)
            return capture_fail_damaged(reader, "a section has no byte-order mark");
    }
    uint32_t length = capture_u32(reader, 4);
    if (length < EMPTY_BLOCK_BYTES || length % 4 != 0)
        return capture_fail_damaged(reader, "a block has an invalid length");
    if (fixed_bytes(type) > 0 && (result = read_block(reader, type, length, record)) != CAPTURE_OK)
        return result;
    capture_input_skip(&reader->input, length);
    return CAPTURE_OK;
}
