#include "input.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* A chunk is small enough to still be in the CPU's cache when its frames are copied out. */
#define CHUNK_BYTES (sizeof((struct capture_input *)0)->compressed)
/* No capture format starts with this byte. */
#define GZIP_FIRST_BYTE 0x1f
#define GZIP_ONLY (16 + MAX_WBITS)

enum capture_result capture_input_fail(struct capture_input *input, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(input->problem, sizeof input->problem, format, arguments);
    va_end(arguments);
    return CAPTURE_FAILED;
}

static enum capture_result fail_with_errno(struct capture_input *input) {
    return capture_input_fail(input, "cannot be read: %m");
}

enum capture_result capture_input_open(struct capture_input *input, const char *path) {
    /* /dev/stdin cannot be opened when it is a socket. Without O_NONBLOCK, opening a FIFO waits for a writer. */
    bool is_standard_input = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdin") == 0;
    input->fd = is_standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                  : open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
    struct stat status;
    if (input->fd < 0 || fstat(input->fd, &status) < 0)
        return fail_with_errno(input);
    if (S_ISDIR(status.st_mode))
        return capture_input_fail(input, "is a folder: name one capture file");
    if (isatty(input->fd))
        return capture_input_fail(input, "is a terminal: pipe a capture into it, or name a file");
    /* A writer takes an exclusive lock before it truncates a file. */
    if (S_ISREG(status.st_mode) && flock(input->fd, LOCK_SH | LOCK_NB) < 0 && errno == EWOULDBLOCK)
        return capture_input_fail(input, "is also being written: write to another file");
    input->origin = lseek(input->fd, 0, SEEK_CUR);
    input->is_stream = input->origin < 0;
    input->buffer_holds_first_byte = true;
    if (inflateInit2(&input->gzip, GZIP_ONLY) != Z_OK)
        return capture_input_fail(input, "cannot be read: there is no memory");
    return CAPTURE_OK;
}

void capture_input_close(struct capture_input *input) {
    inflateEnd(&input->gzip);
    if (input->fd >= 0)
        close(input->fd);
}

enum capture_result capture_input_rewind(struct capture_input *input) {
    input->start = input->bytes_to_skip = 0;
    /* A capture that fits in the buffer loops without a system call. */
    if (input->buffer_holds_first_byte)
        return CAPTURE_OK;
    input->end = input->gzip.avail_in = 0;
    input->at_eof = input->inside_gzip_member = false;
    input->buffer_holds_first_byte = true;
    inflateReset(&input->gzip);
    return lseek(input->fd, input->origin, SEEK_SET) < 0 ? fail_with_errno(input) : CAPTURE_OK;
}

static enum capture_result read_chunk(struct capture_input *input, uint8_t *to, size_t *bytes) {
    if (input->at_eof)
        return CAPTURE_ENDED;
    /*
     * poll() comes first for two reasons. Standard input is shared with other processes, so it must stay in blocking
     * mode. And read() cannot tell a FIFO that has no writer yet from one that has ended.
     */
    if (input->is_stream && poll(&(struct pollfd){.fd = input->fd, .events = POLLIN}, 1, 0) <= 0)
        return CAPTURE_WAITING;
    ssize_t count = read(input->fd, to, CHUNK_BYTES);
    if (count < 0)
        return errno == EAGAIN || errno == EINTR ? CAPTURE_WAITING : fail_with_errno(input);
    *bytes = (size_t)count;
    input->at_eof = count == 0;
    return count == 0 ? CAPTURE_ENDED : CAPTURE_OK;
}

/* This may succeed with no output, in which case it has read or consumed compressed input. */
static enum capture_result inflate_chunk(struct capture_input *input, uint8_t *to, size_t *bytes) {
    z_stream *gzip = &input->gzip;
    gzip->next_out = to;
    gzip->avail_out = CHUNK_BYTES;
    input->inside_gzip_member |= gzip->avail_in > 0;
    int status = inflate(gzip, Z_SYNC_FLUSH);
    *bytes = CHUNK_BYTES - gzip->avail_out;
    if (status == Z_STREAM_END) {
        /* Another member may follow, as after `cat a.gz b.gz`. */
        input->inside_gzip_member = false;
        inflateReset(gzip);
    }
    /* zlib reports an error again on the next call, so the bytes before the error are returned first. */
    if (*bytes > 0 || status == Z_OK || status == Z_STREAM_END)
        return CAPTURE_OK;
    if (status != Z_BUF_ERROR)
        return capture_input_fail(input, "is a damaged gzip file: %s", gzip->msg ? gzip->msg : zError(status));

    size_t compressed_bytes = 0;
    enum capture_result result = read_chunk(input, input->compressed, &compressed_bytes);
    gzip->next_in = input->compressed;
    gzip->avail_in = compressed_bytes;
    return result;
}

static enum capture_result decode_chunk(struct capture_input *input, uint8_t *to, size_t *bytes) {
    if (input->encoding == CAPTURE_GZIP)
        return inflate_chunk(input, to, bytes);
    enum capture_result result = read_chunk(input, to, bytes);
    if (result != CAPTURE_OK || input->encoding == CAPTURE_PLAIN)
        return result;
    input->encoding = to[0] == GZIP_FIRST_BYTE ? CAPTURE_GZIP : CAPTURE_PLAIN;
    if (input->encoding == CAPTURE_GZIP) {
        input->gzip.next_in = memcpy(input->compressed, to, *bytes);
        input->gzip.avail_in = *bytes;
        *bytes = 0;
    }
    return CAPTURE_OK;
}

enum capture_result capture_input_refill(struct capture_input *input, size_t bytes) {
    while (input->end - input->start < bytes) {
        if (sizeof input->buffer - input->end < CHUNK_BYTES) {
            input->end -= input->start;
            memmove(input->buffer, input->buffer + input->start, input->end);
            input->start = 0;
            input->buffer_holds_first_byte = false;
        }
        size_t added = 0, bytes_to_skip = input->bytes_to_skip;
        enum capture_result result = decode_chunk(input, input->buffer + input->end, &added);
        if (result == CAPTURE_ENDED && (input->end > input->start || bytes_to_skip > 0 || input->inside_gzip_member))
            return CAPTURE_TRUNCATED;
        if (result != CAPTURE_OK)
            return result;
        input->end += added;
        input->bytes_to_skip = 0;
        capture_input_skip(input, bytes_to_skip);
    }
    return CAPTURE_OK;
}
