#include "kernel_device.h"
#include "../base/error.h"
#include <errno.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define MAX_REPLY_BYTES 32768

static int fail_no_such_device(const char *name) {
    char names[256] = "";
    struct if_nameindex *all = if_nameindex();
    for (size_t index = 0, at = 0; all && all[index].if_name && at + IF_NAMESIZE + 2 < sizeof names; index++)
        at += snprintf(names + at, sizeof names - at, "%s%s", at ? ", " : "", all[index].if_name);
    if (all)
        if_freenameindex(all);
    return fail("there is no network interface %s: this network namespace has %s", name, names);
}

int kernel_device_find(struct kernel_device *device, const char *name) {
    *device = (struct kernel_device){.index = (int)if_nametoindex(name)};
    snprintf(device->name, sizeof device->name, "%s", name);
    if (device->index == 0 || kernel_device_refresh(device) < 0)
        return errno == ENODEV ? fail_no_such_device(name) : fail("network interface %s cannot be read: %m", name);
    return device->is_ethernet ? 0 : fail("network interface %s does not carry Ethernet frames", name);
}

int evpipe_require_kernel_device(const char *name) {
    return if_nametoindex(name) == 0 && errno == ENODEV ? fail_no_such_device(name) : 0;
}

static void parse_tap(struct kernel_device *device, struct rtattr *data) {
    int bytes = (int)RTA_PAYLOAD(data);
    device->open_tap_queues = 0;
    for (struct rtattr *attribute = RTA_DATA(data); RTA_OK(attribute, bytes); attribute = RTA_NEXT(attribute, bytes)) {
        if (attribute->rta_type == IFLA_TUN_MULTI_QUEUE)
            device->is_multi_queue_tap = *(const uint8_t *)RTA_DATA(attribute);
        else if (attribute->rta_type == IFLA_TUN_NUM_QUEUES || attribute->rta_type == IFLA_TUN_NUM_DISABLED_QUEUES)
            device->open_tap_queues += *(const uint32_t *)RTA_DATA(attribute);
    }
}

static void parse_link_info(struct kernel_device *device, struct rtattr *info) {
    const char *kind = "";
    int bytes = (int)RTA_PAYLOAD(info);
    for (struct rtattr *attribute = RTA_DATA(info); RTA_OK(attribute, bytes); attribute = RTA_NEXT(attribute, bytes)) {
        if (attribute->rta_type == IFLA_INFO_KIND)
            kind = RTA_DATA(attribute);
        else if (attribute->rta_type == IFLA_INFO_DATA && strcmp(kind, "tun") == 0)
            parse_tap(device, attribute);
    }
    device->is_veth = strcmp(kind, "veth") == 0;
}

static void parse_link(struct kernel_device *device, struct nlmsghdr *reply) {
    struct ifinfomsg *link = NLMSG_DATA(reply);
    device->flags = link->ifi_flags;
    device->is_ethernet = link->ifi_type == ARPHRD_ETHER || link->ifi_type == ARPHRD_LOOPBACK;
    int bytes = (int)IFLA_PAYLOAD(reply);
    for (struct rtattr *attribute = IFLA_RTA(link); RTA_OK(attribute, bytes); attribute = RTA_NEXT(attribute, bytes)) {
        const uint8_t *value = RTA_DATA(attribute);
        if (attribute->rta_type == IFLA_MTU)
            memcpy(&device->mtu, value, sizeof device->mtu);
        else if (attribute->rta_type == IFLA_STATS64)
            memcpy(&device->tx_dropped, value + offsetof(struct rtnl_link_stats64, tx_dropped), sizeof(uint64_t));
        else if (attribute->rta_type == IFLA_LINKINFO)
            parse_link_info(device, attribute);
    }
}

/* This uses netlink, because /sys/class/net shows the network namespace that mounted it, which may be another. */
int kernel_device_refresh(struct kernel_device *device) {
    struct {
        struct nlmsghdr header;
        struct ifinfomsg link;
    } request = {{.nlmsg_len = sizeof request, .nlmsg_type = RTM_GETLINK, .nlmsg_flags = NLM_F_REQUEST},
                 {.ifi_index = device->index}};
    static union {
        struct nlmsghdr header;
        uint8_t bytes[MAX_REPLY_BYTES];
    } reply;
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    if (fd < 0)
        return -1;
    ssize_t bytes = send(fd, &request, sizeof request, 0) < 0 ? -1 : recv(fd, &reply, sizeof reply, MSG_DONTWAIT);
    int error = bytes < 0 ? errno : NLMSG_OK(&reply.header, (size_t)bytes) ? 0 : EMSGSIZE;
    close(fd);
    if (!error && reply.header.nlmsg_type == NLMSG_ERROR)
        error = -((struct nlmsgerr *)NLMSG_DATA(&reply.header))->error;
    if (!error)
        parse_link(device, &reply.header);
    device->is_gone = error == ENODEV;
    errno = error;
    return error ? -1 : 0;
}

const char *kernel_device_check_link(struct kernel_device *device, struct evpipe_interface *owner) {
    bool is_gone = device->is_gone;
    if (!is_gone && device->flags & IFF_RUNNING)
        return NULL;
    const char *state = is_gone ? "has been removed" : device->flags & IFF_UP ? "has no carrier" : "is down";
    snprintf(device->why_down, sizeof device->why_down, "network interface %s %s", device->name, state);
    if (is_gone)
        interface_fail(owner, "%s", device->why_down);
    return device->why_down;
}

int kernel_device_ioctl(const struct kernel_device *device, unsigned long command, struct ifreq *request) {
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    memcpy(request->ifr_name, device->name, sizeof device->name);
    int result = ioctl(fd, command, request), error = errno;
    close(fd);
    errno = error;
    return result;
}
