#include "link_types.h"
#include <linux/if_arp.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <pcap/pcap.h>
#include <string.h>

/* The LINKTYPE_ values that capture files hold. Some differ from libpcap's DLT_ constants. */
enum {
    LINK_BSD_LOOPBACK = 0,
    LINK_OLD_RAW_IP = 12,
    LINK_OLD_OPENBSD_RAW_IP = 14,
    LINK_RAW_IP = 101,
    LINK_OPENBSD_LOOPBACK = 108,
    LINK_LINUX_SLL = 113,
    LINK_IPV4 = 228,
    LINK_IPV6 = 229,
    LINK_LINUX_SLL2 = 276
};

#define LOOPBACK_HEADER_BYTES 4

/* The size and field offsets of a Linux cooked (SLL or SLL2) header. */
struct sll_layout {
    uint8_t bytes, protocol, device_type, packet_type, address_length, address;
};

/* The MAC addresses are zero, unless the caller fills them in from the captured header. */
static void replace_header(struct frame *frame, uint32_t link_header_bytes, uint16_t ether_type) {
    memset(frame->head, 0, sizeof frame->head);
    frame->head[2 * ETH_ALEN] = ether_type >> 8;
    frame->head[2 * ETH_ALEN + 1] = ether_type & 0xff;
    frame->head_bytes = ETH_HLEN;
    frame->body += link_header_bytes;
    frame->body_bytes -= link_header_bytes;
}

static bool from_ip_after(struct frame *frame, uint32_t link_header_bytes) {
    uint8_t version = frame->body_bytes > link_header_bytes ? frame->body[link_header_bytes] >> 4 : 0;
    if (version != 4 && version != 6)
        return false;
    replace_header(frame, link_header_bytes, version == 4 ? ETH_P_IP : ETH_P_IPV6);
    return true;
}

static bool from_raw_ip(struct frame *frame) {
    return from_ip_after(frame, 0);
}

static bool from_loopback(struct frame *frame) {
    if (frame->body_bytes < LOOPBACK_HEADER_BYTES)
        return false;
    /*
     * The family is in either byte order. It must be AF_INET, or the AF_INET6 of Linux, Windows, NetBSD, FreeBSD or
     * macOS.
     */
    uint8_t family = frame->body[0] | frame->body[3];
    bool is_ip = family == 2 || family == 10 || family == 23 || family == 24 || family == 28 || family == 30;
    return is_ip && from_ip_after(frame, LOOPBACK_HEADER_BYTES);
}

static bool protocol_is_ether_type(uint16_t device_type) {
    return device_type != ARPHRD_NETLINK && device_type != ARPHRD_FRAD && device_type != ARPHRD_IEEE80211_RADIOTAP;
}

static bool from_sll_layout(struct frame *frame, struct sll_layout layout) {
    const uint8_t *header = frame->body;
    if (frame->body_bytes < layout.bytes || !protocol_is_ether_type(read_be16(header + layout.device_type)))
        return false;
    uint16_t type = read_be16(header + layout.protocol);
    if (type < ETH_P_802_3_MIN) {
        /* An 802.3 frame has its length in place of the EtherType. */
        uint64_t length = (uint64_t)frame->body_bytes - layout.bytes + frame->uncaptured_bytes;
        if ((type != ETH_P_802_2 && type != ETH_P_802_3) || length > ETH_DATA_LEN)
            return false;
        type = length;
    }
    replace_header(frame, layout.bytes, type);
    if (header[layout.packet_type] == PACKET_BROADCAST)
        memset(frame->head, 0xff, ETH_ALEN);
    if (header[layout.packet_type] == PACKET_MULTICAST)
        frame->head[0] = 1;
    if (header[layout.address_length] == ETH_ALEN)
        memcpy(frame->head + ETH_ALEN, header + layout.address, ETH_ALEN);
    return true;
}

static bool from_sll(struct frame *frame) {
    return from_sll_layout(
        frame, (struct sll_layout){
                   .bytes = 16, .protocol = 14, .device_type = 2, .packet_type = 1, .address_length = 5, .address = 6});
}

static bool from_sll2(struct frame *frame) {
    return from_sll_layout(
        frame,
        (struct sll_layout){
            .bytes = 20, .protocol = 0, .device_type = 8, .packet_type = 10, .address_length = 11, .address = 12});
}

typedef bool converter(struct frame *);

static converter *converter_for(uint32_t link_type) {
    switch (link_type) {
    case LINK_BSD_LOOPBACK:
    case LINK_OPENBSD_LOOPBACK:
        return from_loopback;
    case LINK_RAW_IP:
    case LINK_OLD_RAW_IP:
    case LINK_OLD_OPENBSD_RAW_IP:
    case LINK_IPV4:
    case LINK_IPV6:
        return from_raw_ip;
    case LINK_LINUX_SLL:
        return from_sll;
    case LINK_LINUX_SLL2:
        return from_sll2;
    default:
        return NULL;
    }
}

bool capture_link_supported(uint32_t link_type) {
    return link_type == LINK_ETHERNET || converter_for(link_type);
}

const char *capture_link_name(uint32_t link_type) {
    const char *name = pcap_datalink_val_to_name((int)link_type);
    return name ? name : "unknown";
}

bool capture_link_to_ethernet(uint32_t link_type, struct frame *frame) {
    return link_type == LINK_ETHERNET || converter_for(link_type)(frame);
}
