/* Reads arbitrary bytes as a capture file, twice as a looping interface does, and touches every byte of every frame. */
#include "../../dataplane/interfaces/pcap/link_types.h"
#include "../../dataplane/interfaces/pcap/reader.h"
#include "target.h"
#include <sys/mman.h>
#include <unistd.h>

struct pass {
    uint64_t frames, checksum, result;
};

static struct pass read_to_end(struct capture_reader *reader) {
    struct pass pass = {0};
    struct capture_record record;
    while ((pass.result = capture_reader_next(reader, &record)) == CAPTURE_OK) {
        /*
         * The reader's buffer is one allocation, inside which ASan cannot see an overrun. A copy of the exact size lets
         * ASan see it.
         */
        struct frame *frame = &record.frame;
        REQUIRE(frame->body >= reader->input.buffer &&
                frame->body + frame->body_bytes <= capture_input_bytes(&reader->input));
        uint8_t *copy = memcpy(malloc(frame->body_bytes), frame->body, frame->body_bytes);
        frame->body = copy;
        if (capture_link_to_ethernet(record.link_type, frame)) {
            pass.frames++;
            pass.checksum = crc32(crc32(pass.checksum, frame->head, frame->head_bytes), frame->body, frame->body_bytes);
        }
        free(copy);
    }
    REQUIRE(pass.result != CAPTURE_WAITING && (pass.result == CAPTURE_FAILED) == (reader->input.problem[0] != '\0'));
    return pass;
}

uint64_t count_frames(const uint8_t *bytes, size_t count) {
    int fd = memfd_create("capture", 0);
    REQUIRE(write(fd, bytes, count) == (ssize_t)count);
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    struct capture_reader *reader = calloc(1, sizeof *reader);
    REQUIRE(capture_reader_open(reader, path) == CAPTURE_OK);
    struct pass first = read_to_end(reader);
    if (first.result != CAPTURE_FAILED) {
        REQUIRE(capture_reader_rewind(reader) == CAPTURE_OK);
        struct pass second = read_to_end(reader);
        REQUIRE(memcmp(&first, &second, sizeof first) == 0);
    }
    capture_input_close(&reader->input);
    free(reader);
    close(fd);
    return first.frames;
}
