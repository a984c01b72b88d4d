/* Replaces any outer VLAN tag with tags 7 and 8, and sends UDP and TCP different ways, as steer.ts does. */
#include "evpipe_stage.h"
#include <stdlib.h>
#include <string.h>

static const struct evpipe_setting settings[] = {EVPIPE_BOOLEAN("merge", false)};
static const char *const ways[] = {"tcp", "udp"};
static const uint8_t tags[] = {0x81, 0, 0, 7, 0x81, 0, 0, 8};

static void *start(const struct evpipe_setup *setup) {
    return memcpy(malloc(sizeof(bool)), &setup->settings[0].boolean, sizeof(bool));
}

static void process(void *merges, const struct evpipe_burst *burst) {
    for (uint32_t i = 0; i < burst->count; i++) {
        const struct evpipe_packet *packet = burst->packets[i];
        uint8_t addresses[12];
        memcpy(addresses, evpipe_bytes(packet), sizeof addresses);
        if (evpipe_strip(burst, i, evpipe_length(packet)) || evpipe_prepend(burst, i, 1000) ||
            evpipe_prepend(burst, i, 65536 + 1))
            abort();
        evpipe_strip(burst, i, evpipe_bytes(packet)[12] == 0x81 || evpipe_bytes(packet)[12] == 0x88 ? 4 : 0);
        evpipe_prepend(burst, i, sizeof tags);
        memcpy(evpipe_bytes(packet), addresses, sizeof addresses);
        memcpy(evpipe_bytes(packet) + sizeof addresses, tags, sizeof tags);

        struct evpipe_headers headers = evpipe_find_headers(burst, i);
        if (*(bool *)merges)
            memset(evpipe_bytes(packet) + headers.network + 12, 1, 4);
        evpipe_send(burst, i, headers.protocol == 17);
    }
}

EVPIPE_STAGE(.settings = EVPIPE_LIST(settings), .ways = EVPIPE_LIST(ways), .start = start, .process = process,
             .stop = free);
