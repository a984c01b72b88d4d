/*
 * Reads arbitrary bytes as a struct input_header and a frame. A burst of such frames passes through a sniffer, up to
 * three stages and a generator's checker. Each frame counts if no stage dropped it.
 */
#include "../../dataplane/core/graph/sniffer.h"
#include "../../dataplane/core/interface/interface.h"
#include "../../dataplane/core/stage/held.h"
#include "../../dataplane/interfaces/generator/abi.h"
#include "stages/buffers.h"
#include "stages/forgeries.h"
#include "stages/fuzzed_stages.h"
#include "stages/script_threads.h"
#include "target.h"
#include <rte_ether.h>

#define MAX_FRAME_BYTES (1 << 17)
#define SNAP_LENGTH 3000

#define HAS_FLAG(input, name) ((input)->flags >> INPUT_FLAG_##name & 1)

static struct evpipe_interface *generator;
static struct evpipe_sniffer *sniffer;

static void check_and_free(struct evpipe_interface *interface __rte_unused, uint16_t queue __rte_unused,
                           struct rte_mbuf **packets, uint16_t count, uint32_t *dropped __rte_unused) {
    for (uint16_t i = 0; i < count; i++)
        buffers_check(packets[i]);
    rte_pktmbuf_free_bulk(packets, count);
}

static void set_up(void) {
    static const struct interface_ops ops = {.transmit = check_and_free};
    static struct evpipe_interface copies = {.ops = &ops, .transmit_queues = 1, .tx_is_thread_safe = true};
    fuzzed_stages_create(&copies);
    struct generator_settings traffic = {
        .tag = GENERATOR_TAG, .flows = 3, .sources = 1, .destinations = 1, .frame_sizes = {64}, .frame_size_count = 1};
    REQUIRE((generator = evpipe_interface_open("generator", &traffic, sizeof traffic, true, true)));
    REQUIRE((sniffer = evpipe_sniffer_create(NULL, 0, SNAP_LENGTH, UINT64_MAX)));
}

static uint16_t make_burst(const struct input_header *input, const uint8_t *start, size_t given,
                           struct rte_mbuf **packets) {
    static uint8_t frame[MAX_FRAME_BYTES];
    uint32_t bytes = given + 256 * input->padding, first = input->first_buffer_bytes % RTE_MBUF_DEFAULT_DATAROOM;
    memset(mempcpy(frame, start, given), 0, bytes - given);
    /* The rest of the pool is for what the stages allocate. */
    uint32_t fitting = BUFFERS / 4 / (bytes / RTE_MBUF_DEFAULT_DATAROOM + 2);
    uint16_t count =
        RTE_MIN(HAS_FLAG(input, FULL_BURST) ? STAGE_BURST : 1u + (input->flags >> INPUT_FLAG_COUNT), fitting);
    for (uint16_t i = 0; i < count; i++, frame[input->varied_at]++) {
        packets[i] = buffers_fill(frame, bytes, first ? first : RTE_MBUF_DEFAULT_DATAROOM, HAS_FLAG(input, AT_END));
        packets[i]->ol_flags =
            HAS_FLAG(input, CAPTURED) * PACKET_CAPTURED_BIT | HAS_FLAG(input, OFFLOADED) * PACKET_GSO_BIT;
        *packet_metadata(packets[i]) = (struct packet_metadata){
            .captured_at_ns = input->captured_at_ns,
            .uncaptured_bytes = RTE_MIN(input->uncaptured_bytes, UINT32_MAX - bytes),
        };
        memcpy(&packet_metadata(packets[i])->offload, input->offload, sizeof input->offload);
    }
    return count;
}

static void sniff(struct rte_mbuf **packets, uint16_t count) {
    static uint8_t records[STAGE_BURST * (16 + SNAP_LENGTH)];
    uint32_t bytes = 0;
    for (uint16_t i = 0; i < count; i++)
        bytes += 16 + RTE_MIN(packets[i]->pkt_len, (uint32_t)SNAP_LENGTH);
    buffers_poison(packets, count, 0);
    sniffer_copy(sniffer, packets, count);
    buffers_unpoison();
    REQUIRE(evpipe_sniffer_read(sniffer, records, sizeof records) == bytes);
}

static bool is_kind(const struct fuzzed_stage *fuzzed, const char *kind) {
    return strcmp(fuzzed->plan.kind, kind) == 0;
}

/* Frees the dropped packets. Packets that took an exit stay in the burst, as if the exit led to the next stage. */
static void apply_verdicts(const struct fuzzed_stage *fuzzed, struct evpipe_burst *burst, struct rte_mbuf **packets) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < burst->count; i++) {
        unsigned verdict = burst->verdicts[i];
        bool exits = verdict - VERDICT_FIRST_EXIT < fuzzed->plan.exits;
        REQUIRE(exits || verdict <= fuzzed->plan.drop_reasons || is_kind(fuzzed, SHARED_OBJECT));
        buffers_check(packets[i]);
        if (!verdict || exits)
            packets[kept++] = packets[i];
        else
            rte_pktmbuf_free(packets[i]);
    }
    memset(burst->verdicts, 0, burst->count);
    burst->count = kept;
}

static void check_emitted(void *context __rte_unused, struct rte_mbuf **packets, const uint8_t *verdicts __rte_unused,
                          uint16_t count, uint32_t buffers) {
    REQUIRE(packets_buffers(packets, count) == buffers);
    check_and_free(NULL, 0, packets, count, NULL);
}

static uint16_t run_stage(const struct fuzzed_stage *fuzzed, struct rte_mbuf **packets, uint16_t count) {
    struct evpipe_stage *stage = fuzzed->stage;
    struct stage_worker *worker = &stage->workers[count % 2];
    struct evpipe_burst *burst = &worker->burst;
    worker->held.send = check_emitted;
    burst->packets = packets;
    burst->count = count;
    /* The array is exactly as long as the burst, so that ASan sees an overrun. */
    burst->verdicts = calloc(count, 1);
    burst->flow_key = fuzzed->plan.flow_key;
    /* esp grows packets at both ends and copies them, so only the guard page after each mbuf checks its accesses. */
    if (!is_kind(fuzzed, "esp"))
        buffers_poison(packets, count, is_kind(fuzzed, "rewrite") ? 2 * RTE_VLAN_HLEN : 0);
    flow_identify(packets, count, ~0u, false);
    uint32_t shard = evpipe_shard(burst, 0);
    if (stage->kind.script_thread)
        script_threads_serve(stage, burst);
    else
        stage->kind.contract.process(stage->state, burst);
    buffers_unpoison();
    if (worker->held.is_used)
        burst->count = held_finish_call(worker, packets, &(uint32_t){0});
    apply_verdicts(fuzzed, burst, packets);
    if (stage->kind.spread && burst->count) {
        stage->kind.spread(stage->state, burst);
        apply_verdicts(fuzzed, burst, packets);
    }
    if (stage->kind.complete && burst->count) {
        stage->kind.complete(stage->state, burst);
        apply_verdicts(fuzzed, burst, packets);
    }
    if (stage->kind.contract.on_timer)
        stage->kind.contract.on_timer(stage->state, burst, shard);
    for (unsigned i = 0; !is_kind(fuzzed, SHARED_OBJECT) && i < SPARE_COUNTERS; i++)
        REQUIRE(burst->counters[fuzzed->plan.counters + i] == 0);
    free(burst->verdicts);
    return (uint16_t)burst->count;
}

static void return_to_generator(struct rte_mbuf **packets, uint16_t count) {
    /* The generator must send some packets, or no mark could match a packet in flight. */
    struct rte_mbuf *sent[2];
    rte_pktmbuf_free_bulk(sent, generator->ops->receive(generator, 0, sent, RTE_DIM(sent)));
    buffers_poison(packets, count, 0);
    generator->ops->transmit(generator, 0, packets, count, NULL);
    buffers_unpoison();
    struct generator_counts counts;
    REQUIRE(evpipe_interface_control(generator, GENERATOR_REQUEST_READ_COUNTS, &counts, sizeof counts) == 0);
    REQUIRE(counts.lost <= counts.sent - counts.returned);
}

uint64_t count_frames(const uint8_t *bytes, size_t count) {
    struct input_header input;
    if (!generator)
        set_up();
    if (count < sizeof input || count > UINT16_MAX)
        return 0;
    memcpy(&input, bytes, sizeof input);
    struct rte_mbuf *packets[STAGE_BURST];
    uint16_t left = make_burst(&input, bytes + sizeof input, count - sizeof input, packets);
    sniff(packets, left);
    forgeries_pass = HAS_FLAG(&input, FORGERIES_PASS);
    for (unsigned i = 0; i < RTE_DIM(input.stages) && left; i++)
        if (input.stages[i] - 1u < fuzzed_stage_count)
            left = run_stage(&fuzzed_stages[input.stages[i] - 1], packets, left);
    if (left)
        return_to_generator(packets, left);
    REQUIRE(rte_mempool_full(packet_pool));
    return left;
}
