/* The generator as an interface: it paces a transport's packets, and shows the checker those that come back. */
#include "../../core/base/clock.h"
#include "../../core/base/error.h"
#include "../../core/interface/interface.h"
#include "checker.h"
#include "mark.h"
#include "transport.h"
#include <stdlib.h>

#define BURST 64
/* A generator that was held up makes up for this much of the time, so that a long pause ends in no flood. */
#define CATCH_UP_SECONDS 0.1

struct generator {
    struct evpipe_interface interface;
    struct transport *transport;
    struct checker *checker;
    struct flows flows;
    uint64_t sent;
    /* How many packets the rate allowed at `paced_at_ns`. */
    double allowance;
    uint64_t paced_at_ns;
};

static uint16_t due(struct generator *generator, uint16_t max, uint64_t now_ns) {
    double rate = (double)generator->flows.settings.rate;
    if (!rate)
        return max;
    double earned = generator->paced_at_ns ? (double)(now_ns - generator->paced_at_ns) * rate / 1e9 : 1;
    generator->allowance = RTE_MIN(generator->allowance + earned, 2 + rate * CATCH_UP_SECONDS);
    generator->paced_at_ns = now_ns;
    return (uint16_t)RTE_MIN(generator->allowance, (double)max);
}

static uint16_t receive(struct evpipe_interface *interface, uint16_t queue __rte_unused, struct rte_mbuf **packets,
                        uint16_t max) {
    struct generator *generator = (struct generator *)interface;
    struct transport *transport = generator->transport;
    /* The end is left for a call that gives nothing, so that nobody sees it while packets are still in hand. */
    if (transport->finished) {
        atomic_store(&interface->ended, true);
        return 0;
    }
    uint64_t now_ns = monotonic_ns(), previous[BURST];
    uint16_t wanted = due(generator, RTE_MIN(max, BURST), now_ns);
    if (!wanted || rte_pktmbuf_alloc_bulk(packet_pool, packets, wanted) < 0)
        return 0;
    uint16_t count = transport->write(transport, &generator->flows, packets, wanted, generator->sent + 1, previous);
    if (count < wanted)
        rte_pktmbuf_free_bulk(packets + count, wanted - count);
    checker_note_sent(generator->checker, previous, count, now_ns);
    generator->sent += count;
    generator->allowance -= count;
    return count;
}

static void transmit(struct evpipe_interface *interface, struct rte_mbuf **packets, uint16_t count,
                     uint32_t *dropped __rte_unused) {
    const struct generator *generator = (struct generator *)interface;
    uint64_t serials[count];
    uint32_t mark_at = generator->transport->mark_at;
    rte_be32_t tag = rte_cpu_to_be_32(generator->flows.settings.tag);
    for (uint16_t i = 0; i < count; i++)
        serials[i] = mark_read(packets[i], tag, &mark_at);
    checker_note_returned(generator->checker, serials, count);
    rte_pktmbuf_free_bulk(packets, count);
}

static int control(struct evpipe_interface *interface, uint32_t request, void *data, size_t bytes) {
    struct checker *checker = ((struct generator *)interface)->checker;
    struct generator_quantile *quantile = data;
    if (request == GENERATOR_REQUEST_HALT)
        atomic_store(&interface->ended, true);
    else if (request == GENERATOR_REQUEST_READ_COUNTS && bytes == sizeof(struct generator_counts))
        checker_counts(checker, data);
    else if (request == GENERATOR_REQUEST_READ_QUANTILE && bytes == sizeof *quantile)
        quantile->ns = checker_latency(checker, quantile->share);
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

/* Takes over the flows and the transport, which is NULL if there was no memory for either. */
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
    generator->interface.concurrent = true;
    generator->flows = *flows;
    generator->transport = transport;
    generator->checker = checker;
    return &generator->interface;
}

static struct evpipe_interface *open_generator(const void *encoded, size_t bytes) {
    const struct generator_settings *settings = encoded;
    size_t shares_bytes = settings->has_shares ? settings->flows * sizeof(uint32_t) : 0;
    if (bytes != sizeof *settings + shares_bytes + settings->request_bytes + settings->reply_bytes)
        return fail_null("the generator's settings have the wrong length");
    const uint32_t *shares = (const uint32_t *)(settings + 1);
    const uint8_t *request = (const uint8_t *)shares + shares_bytes, *reply = request + settings->request_bytes;

    struct flows flows;
    struct transport *transport = NULL;
    if (flows_init(&flows, settings, settings->has_shares ? shares : NULL))
        transport = settings->tcp ? tcp_create(&flows, request, settings->request_bytes, reply, settings->reply_bytes,
                                               settings->exchanges)
                                  : udp_create(&flows, settings->frame_sizes, settings->frame_size_count);
    return create_generator(&flows, transport);
}

INTERFACE_KIND(generator) = {.settings_bytes = sizeof(struct generator_settings), .open = open_generator};
