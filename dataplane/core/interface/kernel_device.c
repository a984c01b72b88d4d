#include "kernel_device.h"
#include "../base/error.h"
#include <errno.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MAX_ANSWER_BYTES 32768

static int fail_for_missing(const char *name) {
    char others[256] = "";
    struct if_nameindex *all = if_nameindex();
    for (size_t index = 0, at = 0; all && all[index].if_name && at + IF_NAMESIZE + 2 < sizeof others; index++)
        at += snprintf(others + at, sizeof others - at, "%s%s", at ? ", " : "", all[index].if_name);
    if (all)
        if_freenameindex(all);
    return fail("there is no network interface %s: this network namespace has %s", name, others);
}

int kernel_device_find(struct kernel_device *device, const char *name) {
    *device = (struct kernel_device){.index = (int)if_nametoindex(name)};
    snprintf(device->name, sizeof device->name, "%s", name);
    if (device->index == 0 || kernel_device_refresh(device) < 0)
        return errno == ENODEV ? fail_for_missing(name) : fail("network interface %s cannot be read: %m", name);
    return device->is_ethernet ? 0 : fail("network interface %s does not carry Ethernet frames", name);
}

int evpipe_require_kernel_device(const char *name) {
    return if_nametoindex(name) == 0 && errno == ENODEV ? fail_for_missing(name) : 0;
}

static bool describes_veth(struct rtattr *link_info) {
    struct rtattr *kind = RTA_DATA(link_info);
    int bytes = (int)RTA_PAYLOAD(link_info);
    return RTA_OK(kind, bytes) && kind->rta_type == IFLA_INFO_KIND && strcmp(RTA_DATA(kind), "veth") == 0;
}

static void read_link(struct kernel_device *device, struct nlmsghdr *answer) {
    struct ifinfomsg *link = NLMSG_DATA(answer);
    device->flags = link->ifi_flags;
    device->is_ethernet = link->ifi_type == ARPHRD_ETHER || link->ifi_type == ARPHRD_LOOPBACK;
    int bytes = (int)IFLA_PAYLOAD(answer);
    for (struct rtattr *fact = IFLA_RTA(link); RTA_OK(fact, bytes); fact = RTA_NEXT(fact, bytes)) {
        const uint8_t *value = RTA_DATA(fact);
        if (fact->rta_type == IFLA_MTU)
            memcpy(&device->mtu, value, sizeof device->mtu);
        else if (fact->rta_type == IFLA_STATS64)
            memcpy(&device->transmit_drops, value + offsetof(struct rtnl_link_stats64, tx_dropped), sizeof(uint64_t));
        else if (fact->rta_type == IFLA_LINKINFO)
            device->is_veth = describes_veth(fact);
    }
}

/* Over netlink, because /sys/class/net shows the namespace that mounted it, which need not be this one. */
int kernel_device_refresh(struct kernel_device *device) {
    struct {
        struct nlmsghdr header;
        struct ifinfomsg link;
    } question = {{.nlmsg_len = sizeof question, .nlmsg_type = RTM_GETLINK, .nlmsg_flags = NLM_F_REQUEST},
                  {.ifi_index = device->index}};
    static union {
        struct nlmsghdr header;
        uint8_t bytes[MAX_ANSWER_BYTES];
    } answer;
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    if (fd < 0)
        return -1;
    ssize_t bytes = send(fd, &question, sizeof question, 0) < 0 ? -1 : recv(fd, &answer, sizeof answer, MSG_DONTWAIT);
    int error = bytes < 0 ? errno : NLMSG_OK(&answer.header, (size_t)bytes) ? 0 : EMSGSIZE;
    close(fd);
    if (!error && answer.header.nlmsg_type == NLMSG_ERROR)
        error = -((struct nlmsgerr *)NLMSG_DATA(&answer.header))->error;
    if (!error)
        read_link(device, &answer.header);
    device->is_gone = error == ENODEV;
    errno = error;
    return error ? -1 : 0;
}

const char *kernel_device_judge_link(struct kernel_device *device, struct evpipe_interface *user) {
    bool is_gone = device->is_gone;
    if (!is_gone && device->flags & IFF_RUNNING)
        return NULL;
    const char *state = is_gone ? "has been removed" : device->flags & IFF_UP ? "has no carrier" : "is down";
    snprintf(device->why_down, sizeof device->why_down, "network interface %s %s", device->name, state);
    if (is_gone)
        interface_fail(user, "%s", device->why_down);
    return device->why_down;
}

int kernel_device_control(const struct kernel_device *device, unsigned long command, struct ifreq *request) {
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    memcpy(request->ifr_name, device->name, sizeof device->name);
    int result = ioctl(fd, command, request), error = errno;
    close(fd);
    errno = error;
    return result;
}
