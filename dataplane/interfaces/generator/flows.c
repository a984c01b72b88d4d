#include "flows.h"
#include <rte_jhash.h>
#include <stdlib.h>
#include <string.h>

/* Clients use the upper half of the dynamic ports. Wireshark decodes some of the lower half as other protocols. */
#define FIRST_CLIENT_PORT 57344

enum purpose {
    FOR_RANDOM,
    FOR_PORTS,
    FOR_SERVERS
};

bool flows_init(struct flows *flows, const struct generator_settings *settings, const uint32_t *cumulative_weights) {
    *flows = (struct flows){.settings = *settings, .address_bytes = settings->ipv6 ? 16 : 4};
    memcpy(flows->first_client, settings->first_source, flows->address_bytes);
    memcpy(flows->first_server, settings->first_destination, flows->address_bytes);
    if (cumulative_weights && (flows->cumulative_weights = malloc(settings->flows * sizeof *cumulative_weights)))
        memcpy(flows->cumulative_weights, cumulative_weights, settings->flows * sizeof *cumulative_weights);
    return !cumulative_weights || flows->cumulative_weights;
}

void flows_free(struct flows *flows) {
    free(flows->cumulative_weights);
}

static uint32_t seeded_hash(const struct flows *flows, enum purpose purpose, uint64_t number) {
    return rte_jhash_3words((uint32_t)number, (uint32_t)(number >> 32), flows->settings.seed, purpose);
}

static rte_be32_t address_after(const struct flows *flows, const uint8_t *first, uint64_t steps) {
    rte_be32_t end;
    memcpy(&end, first + flows->address_bytes - sizeof end, sizeof end);
    return rte_cpu_to_be_32(rte_be_to_cpu_32(end) + (uint32_t)steps);
}

/*
 * The flow's number is split into three mixed-radix digits: client, port and server. Each digit is offset by a hash of
 * the digits before it, which spreads the flows and keeps them distinct.
 */
struct endpoints flows_endpoints(const struct flows *flows, uint32_t flow, uint64_t round) {
    const struct generator_settings *settings = &flows->settings;
    uint64_t pairs = RTE_MIN((uint64_t)settings->sources * settings->destinations, UINT64_MAX / CLIENT_PORTS);
    uint64_t number = flow + round % (pairs * CLIENT_PORTS / settings->flows) * settings->flows;

    uint64_t client = number % settings->sources, rest = number / settings->sources;
    uint64_t port = (rest + seeded_hash(flows, FOR_PORTS, client)) % CLIENT_PORTS;
    uint64_t server = rest / CLIENT_PORTS + seeded_hash(flows, FOR_SERVERS, client * CLIENT_PORTS + port);
    return (struct endpoints){
        .client = address_after(flows, flows->first_client, client),
        .server = address_after(flows, flows->first_server, server % settings->destinations),
        .client_port = rte_cpu_to_be_16((uint16_t)(FIRST_CLIENT_PORT + port)),
    };
}

uint32_t flows_random(struct flows *flows) {
    return seeded_hash(flows, FOR_RANDOM, flows->random_count++);
}

uint32_t flows_pick_weighted(struct flows *flows, uint32_t count) {
    uint32_t sample = (uint32_t)((uint64_t)flows_random(flows) * flows->cumulative_weights[count - 1] >> 32), flow = 0;
    for (uint32_t left = count; left > 1; left -= left / 2)
        flow += flows->cumulative_weights[flow + left / 2 - 1] <= sample ? left / 2 : 0;
    return flow;
}
