#include "writer.h"
#include "../../core/base/clock.h"
#include "../../core/base/error.h"
#include "../../core/interface/checksum.h"
#include "link_types.h"
#include "reader.h"
#include <errno.h>
#include <fcntl.h>
#include <pcap/pcap.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIFO_TIMEOUT_MS 5000
#define FIFO_RETRY_MS 10

struct record_header {
    uint32_t seconds, nanoseconds, captured_bytes, wire_bytes;
};

struct capture_writer {
    int fd;
    uint8_t buffer[sizeof(struct record_header) + CAPTURE_MAX_FRAME_BYTES];
};

/* Waits for a slow reader, so that a pipe loses nothing. Returns how many bytes were written. */
static size_t write_all(int fd, const void *bytes, size_t count) {
    size_t written = 0;
    while (written < count) {
        ssize_t result = write(fd, (const uint8_t *)bytes + written, count - written);
        if (result >= 0)
            written += (size_t)result;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = fd, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            break;
    }
    return written;
}

static bool is_fifo(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISFIFO(status.st_mode);
}

/* This polls, because a blocking open() of a FIFO with no reader would hang, and signals would go unhandled. */
static int open_output(const char *path) {
    for (int waited_ms = 0; waited_ms < FIFO_TIMEOUT_MS; waited_ms += FIFO_RETRY_MS) {
        int fd = open(path, O_WRONLY | O_CREAT | O_NONBLOCK | O_CLOEXEC | O_NOCTTY, 0666);
        if (fd >= 0)
            return fd;
        if (errno != ENXIO || !is_fifo(path))
            return fail("%s cannot be written: %m", path);
        poll(NULL, 0, FIFO_RETRY_MS);
    }
    return fail("%s is a FIFO with no reader: start the reader first", path);
}

static int start_file(int fd, const char *name, bool replace) {
    struct stat status;
    if (isatty(fd))
        return fail("%s is a terminal: write the capture to a file or a pipe", name);
    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode)) {
        /* Readers hold a shared lock, so this detects them even if they opened the file under another name. */
        if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
            return fail("%s is already being read or written: write to another file", name);
        if (replace && ftruncate(fd, 0) < 0)
            return fail("%s cannot be written: %m", name);
    }
    struct pcap_file_header header = {
        .magic = PCAP_NANOSECOND_MAGIC,
        .version_major = PCAP_VERSION_MAJOR,
        .version_minor = PCAP_VERSION_MINOR,
        .snaplen = CAPTURE_MAX_FRAME_BYTES,
        .linktype = LINK_ETHERNET,
    };
    return write_all(fd, &header, sizeof header) == sizeof header ? 0 : fail("%s cannot be written: %m", name);
}

struct capture_writer *capture_writer_open(const char *path) {
    struct capture_writer *writer = malloc(sizeof *writer);
    if (!writer) {
        fail("there is no memory to write %s", path);
        return NULL;
    }
    bool is_standard_output = strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0;
    writer->fd = is_standard_output ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0) : open_output(path);
    if (writer->fd < 0 && is_standard_output)
        fail("standard output cannot be written: %m");
    if (writer->fd < 0 ||
        start_file(writer->fd, is_standard_output ? "standard output" : path, !is_standard_output) < 0) {
        capture_writer_close(writer);
        return NULL;
    }
    return writer;
}

void capture_writer_close(struct capture_writer *writer) {
    if (writer->fd >= 0)
        close(writer->fd);
    free(writer);
}

static uint32_t captured_bytes(const struct rte_mbuf *packet) {
    return RTE_MIN(packet->pkt_len, CAPTURE_MAX_FRAME_BYTES);
}

static size_t record_bytes(const struct rte_mbuf *packet) {
    return sizeof(struct record_header) + captured_bytes(packet);
}

static void encode_record(uint8_t *to, const struct rte_mbuf *packet, uint64_t now_ns) {
    uint64_t at_ns = packet->ol_flags & PACKET_CAPTURED_BIT ? packet_metadata(packet)->captured_at_ns : now_ns;
    uint32_t bytes = captured_bytes(packet);
    struct record_header header = {at_ns / NS_PER_SECOND, at_ns % NS_PER_SECOND, bytes,
                                   RTE_MAX(packet_wire_length(packet), bytes)};
    uint8_t *frame = mempcpy(to, &header, sizeof header);
    /* rte_pktmbuf_read() copies an mbuf chain, but only returns a pointer into a single mbuf. */
    const void *contiguous = rte_pktmbuf_read(packet, 0, bytes, frame);
    if (contiguous && contiguous != frame)
        memcpy(frame, contiguous, bytes);
    if (packet->ol_flags & PACKET_GSO_BIT)
        checksum_complete(frame, bytes, &packet_metadata(packet)->offload);
}

uint16_t capture_writer_write(struct capture_writer *writer, struct rte_mbuf *const *packets, uint16_t count) {
    uint64_t now_ns = clock_ns(CLOCK_REALTIME);
    uint16_t done = 0;
    while (done < count) {
        size_t filled = 0;
        uint16_t next = done;
        for (; next < count && filled + record_bytes(packets[next]) <= sizeof writer->buffer; next++) {
            encode_record(writer->buffer + filled, packets[next], now_ns);
            filled += record_bytes(packets[next]);
        }
        size_t written = write_all(writer->fd, writer->buffer, filled);
        if (written < filled) {
            for (; record_bytes(packets[done]) <= written; done++)
                written -= record_bytes(packets[done]);
            return done;
        }
        done = next;
    }
    return done;
}
