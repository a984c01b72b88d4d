/*
 * The generator as an interface. `receive` makes packets at the set rate, and `transmit` passes returned packets to the
 * checker.
 */
#include "../../core/base/clock.h"
#include "../../core/base/error.h"
#include "../../core/interface/interface.h"
#include "checker.h"
#include "mark.h"
#include "transport.h"
#include <stdlib.h>

#define BURST 64
/* The token bucket holds this many seconds of packets, so that a long stall does not end in a flood. */
#define CATCH_UP_SECONDS 0.1

struct generator {
    struct evpipe_interface interface;
    struct transport *transport;
    struct checker *checker;
    struct flows flows;
    uint64_t sent;
    /* The token bucket: how many packets the rate allowed at `refilled_at_ns`. */
    double tokens;
    uint64_t refilled_at_ns;
};

static uint16_t packets_due(struct generator *generator, uint16_t max, uint64_t now_ns) {
    double rate = (double)generator->flows.settings.rate;
    if (!rate)
        return max;
    double new_tokens = generator->refilled_at_ns ? (double)(now_ns - generator->refilled_at_ns) * rate / 1e9 : 1;
    generator->tokens = RTE_MIN(generator->tokens + new_tokens, 2 + rate * CATCH_UP_SECONDS);
    generator->refilled_at_ns = now_ns;
    return (uint16_t)RTE_MIN(generator->tokens, (double)max);
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                        uint16_t max) {
    struct generator *generator = (struct generator *)interface;
    struct transport *transport = generator->transport;
    /* Only a call that returns no packets may set `ended`. See struct evpipe_interface. */
    if (transport->finished) {
        atomic_store(&interface->ended, true);
        return 0;
    }
    uint64_t now_ns = monotonic_ns(), previous[BURST];
    uint16_t wanted = packets_due(generator, RTE_MIN(max, BURST), now_ns);
    if (!wanted)
        return 0;
    if (rte_pktmbuf_alloc_bulk(packet_pool, packets, wanted) < 0) {
        count_allocation_failure(interface);
        return 0;
    }
    uint16_t count = transport->write(transport, &generator->flows, packets, wanted, generator->sent + 1, previous);
    if (count < wanted)
        rte_pktmbuf_free_bulk(packets + count, wanted - count);
    if (unlikely(transport->allocation_failed))
        count_allocation_failure(interface);
    checker_record_sent(generator->checker, previous, count, now_ns);
    generator->sent += count;
    generator->tokens -= count;
    return count;
}

static void transmit(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                     uint16_t count, uint32_t *dropped __rte_unused) {
    const struct generator *generator = (struct generator *)interface;
    uint64_t serials[count];
    uint32_t mark_offset = generator->transport->mark_offset;
    rte_be32_t tag = rte_cpu_to_be_32(generator->flows.settings.tag);
    for (uint16_t i = 0; i < count; i++)
        serials[i] = mark_read(packets[i], tag, &mark_offset);
    checker_record_returned(generator->checker, serials, count);
    rte_pktmbuf_free_bulk(packets, count);
}

static int control(struct evpipe_interface *interface, uint32_t request, void *data, size_t bytes) {
    struct checker *checker = ((struct generator *)interface)->checker;
    struct generator_quantile *query = data;
    if (request == GENERATOR_REQUEST_STOP)
        atomic_store(&interface->ended, true);
    else if (request == GENERATOR_REQUEST_READ_COUNTS && bytes == sizeof(struct generator_counts))
        checker_counts(checker, data);
    else if (request == GENERATOR_REQUEST_READ_QUANTILE && bytes == sizeof *query)
        query->ns = checker_latency(checker, query->quantile);
    else
        return fail("the generator has no request %u of %zu bytes", request, bytes);
    return 0;
}

static void close_generator(struct evpipe_interface *interface) {
    struct generator *generator = (struct generator *)interface;
    checker_destroy(generator->checker);
    flows_free(&generator->flows);
    free(generator->transport);
    free(generator);
}

/* Takes ownership of the flows and the transport. `transport` is NULL if either could not be allocated. */
static struct evpipe_interface *create_generator(struct flows *flows, struct transport *transport) {
    static const struct interface_ops ops = {
        .receive = receive, .transmit = transmit, .control = control, .close = close_generator};
    struct checker *checker = checker_create();
    struct generator *generator = transport && checker ? interface_create(sizeof *generator, &ops) : NULL;
    if (!generator) {
        fail("there is no memory for a generator of %u flows", flows->settings.flows);
        checker_destroy(checker);
        flows_free(flows);
        free(transport);
        return NULL;
    }
    generator->interface.receive_queues = 1;
    generator->interface.tx_is_thread_safe = true;
    generator->flows = *flows;
    generator->transport = transport;
    generator->checker = checker;
    return &generator->interface;
}

static struct evpipe_interface *open_generator(const void *encoded, size_t bytes) {
    const struct generator_settings *settings = encoded;
    size_t weights_bytes = settings->has_weights ? settings->flows * sizeof(uint32_t) : 0;
    if (bytes != sizeof *settings + weights_bytes + settings->request_bytes + settings->reply_bytes)
        return fail_null("the generator's settings have the wrong length");
    const uint32_t *weights = (const uint32_t *)(settings + 1);
    const uint8_t *request = (const uint8_t *)weights + weights_bytes, *reply = request + settings->request_bytes;

    struct flows flows;
    struct transport *transport = NULL;
    if (flows_init(&flows, settings, settings->has_weights ? weights : NULL))
        transport = settings->tcp ? tcp_create(&flows, request, settings->request_bytes, reply, settings->reply_bytes,
                                               settings->exchanges)
                                  : udp_create(&flows, settings->frame_sizes, settings->frame_size_count);
    return create_generator(&flows, transport);
}

INTERFACE_KIND(generator) = {.settings_bytes = sizeof(struct generator_settings), .open = open_generator};
