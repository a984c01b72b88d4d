#include "memif.h"
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* A reply that takes longer than this is handled by the next check_link(). */
#define REPLY_TIMEOUT_MS 10

union fd_cmsg {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
};

socklen_t memif_address(const char *socket, struct sockaddr_un *address) {
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    size_t length = strnlen(socket, sizeof address->sun_path - 1);
    memcpy(address->sun_path, socket, length);
    if (socket[0] == '@')
        address->sun_path[0] = '\0';
    return offsetof(struct sockaddr_un, sun_path) + length;
}

int memif_connect(const char *name) {
    struct sockaddr_un address;
    socklen_t length = memif_address(name, &address);
    int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || connect(fd, (struct sockaddr *)&address, length) == 0)
        return fd;
    int error = errno;
    close(fd);
    errno = error;
    return -1;
}

int memif_send(int fd, const struct memif_message *message, int shared_fd) {
    struct iovec iovec = {(void *)(uintptr_t)message, sizeof *message};
    struct msghdr msg = {.msg_iov = &iovec, .msg_iovlen = 1};
    union fd_cmsg control = {
        .header = {.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
    if (shared_fd >= 0) {
        memcpy(CMSG_DATA(&control.header), &shared_fd, sizeof shared_fd);
        msg.msg_control = &control;
        msg.msg_controllen = sizeof control;
    }
    return sendmsg(fd, &msg, MSG_NOSIGNAL) < 0 ? -1 : 0;
}

void memif_send_disconnect(int fd, const char *reason) {
    struct memif_message message = {.type = MEMIF_DISCONNECT, .padding = {0}};
    memcpy(message.disconnect.reason, reason, strnlen(reason, sizeof message.disconnect.reason - 1));
    memif_send(fd, &message, -1);
}

int memif_receive_message(int fd, struct memif_message *message, int *shared_fd, bool wait_for_reply) {
    if (wait_for_reply)
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, REPLY_TIMEOUT_MS);
    struct iovec iovec = {message, sizeof *message};
    union fd_cmsg control = {0};
    /* The length is CMSG_LEN, because the padding of CMSG_SPACE would leave room for a second descriptor. */
    struct msghdr msg = {
        .msg_iov = &iovec, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = CMSG_LEN(sizeof(int))};
    ssize_t bytes = recvmsg(fd, &msg, MSG_CMSG_CLOEXEC);
    *shared_fd = -1;
    if (bytes < 0)
        return -1;
    if (control.header.cmsg_len == CMSG_LEN(sizeof(int)) && control.header.cmsg_type == SCM_RIGHTS)
        memcpy(shared_fd, CMSG_DATA(&control.header), sizeof *shared_fd);
    if (bytes == sizeof *message)
        return 0;
    if (*shared_fd >= 0)
        close(*shared_fd);
    errno = bytes == 0 ? ECONNRESET : EPROTO;
    return -1;
}
