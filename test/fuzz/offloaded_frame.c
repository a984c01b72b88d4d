/* Reads arbitrary bytes as a virtio offload header and a frame, segments the frame, and finishes its checksum. */
#include "../../dataplane/core/interface/checksum.h"
#include "../../dataplane/core/interface/gso.h"
#include "target.h"
#include <string.h>

uint64_t count_frames(const uint8_t *bytes, size_t count) {
    struct {
        struct rte_mbuf packet;
        struct packet_metadata origin;
    } buffer = {};
    struct virtio_net_hdr *offload = &buffer.origin.offload;
    if (count < sizeof *offload || count > UINT16_MAX)
        return 0;
    memcpy(offload, bytes, sizeof *offload);
    uint16_t length = count - sizeof *offload;
    uint8_t *frame = memcpy(malloc(length), bytes + sizeof *offload, length);
    buffer.packet = (struct rte_mbuf){.buf_addr = frame, .data_len = length, .pkt_len = length, .nb_segs = 1};

    uint32_t segments = 0;
    struct gso_layout layout;
    if (gso_parse_tunnel(&buffer.packet, &layout) || gso_parse_plain(&buffer.packet, &layout)) {
        static uint8_t segment[UINT16_MAX];
        uint32_t payload_bytes = 0;
        for (uint32_t made; (made = gso_segment(&buffer.packet, &layout, segments, segment)) > 0; segments++)
            payload_bytes += made - layout.payload;
        REQUIRE(layout.payload + payload_bytes == length);
    }
    checksum_complete_if_partial(frame, length);
    checksum_complete(frame, length, offload);
    free(frame);
    return segments;
}
