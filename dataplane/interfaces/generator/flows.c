#include "flows.h"
#include <rte_jhash.h>
#include <stdlib.h>
#include <string.h>

/* The upper half of the dynamic ports. Wireshark takes some of the lower for other protocols. */
#define FIRST_CLIENT_PORT 57344

enum purpose {
    FOR_DRAWS,
    FOR_PORTS,
    FOR_SERVERS
};

bool flows_init(struct flows *flows, const struct generator_settings *settings, const uint32_t *shares) {
    *flows = (struct flows){.settings = *settings, .address_bytes = settings->ipv6 ? 16 : 4};
    memcpy(flows->first_client, settings->first_source, flows->address_bytes);
    memcpy(flows->first_server, settings->first_destination, flows->address_bytes);
    if (shares && (flows->shares = malloc(settings->flows * sizeof *shares)))
        memcpy(flows->shares, shares, settings->flows * sizeof *shares);
    return !shares || flows->shares;
}

void flows_free(struct flows *flows) {
    free(flows->shares);
}

static uint32_t scramble(const struct flows *flows, enum purpose purpose, uint64_t number) {
    return rte_jhash_3words((uint32_t)number, (uint32_t)(number >> 32), flows->settings.seed, purpose);
}

static rte_be32_t address_after(const struct flows *flows, const uint8_t *first, uint64_t steps) {
    rte_be32_t end;
    memcpy(&end, first + flows->address_bytes - sizeof end, sizeof end);
    return rte_cpu_to_be_32(rte_be_to_cpu_32(end) + (uint32_t)steps);
}

/* The flow's number is split into three digits, each shifted by a hash of those before it, which keeps it unique. */
struct endpoints flows_endpoints(const struct flows *flows, uint32_t flow, uint64_t round) {
    const struct generator_settings *settings = &flows->settings;
    uint64_t pairs = RTE_MIN((uint64_t)settings->sources * settings->destinations, UINT64_MAX / CLIENT_PORTS);
    uint64_t number = flow + round % (pairs * CLIENT_PORTS / settings->flows) * settings->flows;

    uint64_t client = number % settings->sources, rest = number / settings->sources;
    uint64_t port = (rest + scramble(flows, FOR_PORTS, client)) % CLIENT_PORTS;
    uint64_t server = rest / CLIENT_PORTS + scramble(flows, FOR_SERVERS, client * CLIENT_PORTS + port);
    return (struct endpoints){
        .client = address_after(flows, flows->first_client, client),
        .server = address_after(flows, flows->first_server, server % settings->destinations),
        .client_port = rte_cpu_to_be_16((uint16_t)(FIRST_CLIENT_PORT + port)),
    };
}

uint32_t flows_draw(struct flows *flows) {
    return scramble(flows, FOR_DRAWS, flows->draws++);
}

uint32_t flows_pick_by_share(struct flows *flows, uint32_t among) {
    uint32_t lot = (uint32_t)((uint64_t)flows_draw(flows) * flows->shares[among - 1] >> 32), flow = 0;
    for (uint32_t left = among; left > 1; left -= left / 2)
        flow += flows->shares[flow + left / 2 - 1] <= lot ? left / 2 : 0;
    return flow;
}
