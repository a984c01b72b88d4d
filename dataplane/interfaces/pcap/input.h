/* The bytes of a capture, from a file or a stream, gzipped or not. It never waits, and its memory is fixed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <zlib.h>

/* The most that can be asked for at once: the longest frame, with room for pcapng's options. */
#define CAPTURE_INPUT_MAX_BYTES (384 * 1024)

enum capture_result {
    CAPTURE_OK,
    CAPTURE_WAITING, /* a stream has no more yet */
    CAPTURE_ENDED,
    CAPTURE_CUT_OFF, /* it ended in the middle of something */
    CAPTURE_FAILED   /* `problem` says why */
};

enum capture_encoding {
    CAPTURE_UNDECIDED,
    CAPTURE_PLAIN,
    CAPTURE_GZIP
};

struct capture_input {
    int fd;
    bool is_stream;
    /* Where the capture starts: standard input may be a file that was partly read. */
    int64_t origin;
    /* Completes a sentence that starts with the capture's name. */
    char problem[256];

    /* buffer[start..end) has not been taken yet. */
    size_t start, end;
    size_t bytes_to_skip;
    bool buffer_holds_first_byte, exhausted;
    enum capture_encoding encoding;
    z_stream gzip;
    bool inside_gzip_member;
    uint8_t compressed[64 * 1024];
    uint8_t buffer[CAPTURE_INPUT_MAX_BYTES + 128 * 1024];
};

/* Takes a zeroed `input`. The path "-" is standard input. Close it even after a failure. */
enum capture_result capture_input_open(struct capture_input *, const char *path);
void capture_input_close(struct capture_input *);
/* Not for streams. */
enum capture_result capture_input_rewind(struct capture_input *);
enum capture_result capture_input_refill(struct capture_input *, size_t bytes);
enum capture_result capture_input_fail(struct capture_input *, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Makes that many bytes readable at capture_input_bytes(). Earlier pointers into the input no longer hold. */
static inline enum capture_result capture_input_need(struct capture_input *input, size_t bytes) {
    return input->end - input->start >= bytes ? CAPTURE_OK : capture_input_refill(input, bytes);
}

static inline const uint8_t *capture_input_bytes(const struct capture_input *input) {
    return input->buffer + input->start;
}

/* May go past what has been read so far. */
static inline void capture_input_skip(struct capture_input *input, size_t bytes) {
    size_t held = input->end - input->start, now = bytes < held ? bytes : held;
    input->start += now;
    input->bytes_to_skip += bytes - now;
}
