/*
 * Buffered input from a capture file or stream, which may be gzipped. It never blocks, and uses a fixed amount of
 * memory.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <zlib.h>

/* The most bytes that capture_input_need() can provide: the longest frame, with room for pcapng's options. */
#define CAPTURE_INPUT_MAX_BYTES (384 * 1024)

enum capture_result {
    CAPTURE_OK,
    CAPTURE_WAITING, /* The stream has no more data yet. */
    CAPTURE_ENDED,
    CAPTURE_TRUNCATED, /* The input ended in the middle of a record or header. */
    CAPTURE_FAILED     /* `problem` says why. */
};

enum capture_encoding {
    CAPTURE_ENCODING_UNKNOWN,
    CAPTURE_PLAIN,
    CAPTURE_GZIP
};

struct capture_input {
    int fd;
    bool is_stream;
    /* The file offset at which the capture starts. Standard input may be a file that has been partly read. */
    int64_t origin;
    /* The error message, which continues a sentence that starts with the capture's name. */
    char problem[256];

    /* buffer[start..end) holds the bytes that have not been consumed. */
    size_t start, end;
    size_t bytes_to_skip;
    bool buffer_holds_first_byte, at_eof;
    enum capture_encoding encoding;
    z_stream gzip;
    bool inside_gzip_member;
    uint8_t compressed[64 * 1024];
    uint8_t buffer[CAPTURE_INPUT_MAX_BYTES + 128 * 1024];
};

/* The struct must be zeroed. The path "-" is standard input. Call capture_input_close() even if this fails. */
enum capture_result capture_input_open(struct capture_input *, const char *path);
void capture_input_close(struct capture_input *);
/* A stream cannot be rewound. */
enum capture_result capture_input_rewind(struct capture_input *);
enum capture_result capture_input_refill(struct capture_input *, size_t bytes);
enum capture_result capture_input_fail(struct capture_input *, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Makes `bytes` bytes readable at capture_input_bytes(). This invalidates earlier pointers into the buffer. */
static inline enum capture_result capture_input_need(struct capture_input *input, size_t bytes) {
    return input->end - input->start >= bytes ? CAPTURE_OK : capture_input_refill(input, bytes);
}

static inline const uint8_t *capture_input_bytes(const struct capture_input *input) {
    return input->buffer + input->start;
}

/* Consumes bytes, which may include some that have not been read into the buffer yet. */
static inline void capture_input_skip(struct capture_input *input, size_t bytes) {
    size_t held = input->end - input->start, now = bytes < held ? bytes : held;
    input->start += now;
    input->bytes_to_skip += bytes - now;
}
