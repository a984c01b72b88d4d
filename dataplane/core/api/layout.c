#include "../base/text.h"
#include "evpipe.h"

#define SIZE(type) fprintf(out, #type " %zu\n", sizeof(struct type))
#define OFFSET(type, member) fprintf(out, #type "." #member " %zu\n", offsetof(struct type, member))

const char *evpipe_layout(void) {
    FILE *out = text_begin();
    if (!out)
        return "";
    SIZE(evpipe_device);
    OFFSET(evpipe_device, driver);
    OFFSET(evpipe_device, workers);
    OFFSET(evpipe_device, dequeue_depth);
    OFFSET(evpipe_device, enqueue_depth);
    OFFSET(evpipe_device, flows_per_queue);
    OFFSET(evpipe_device, reorder_window);
    OFFSET(evpipe_device, longest_sleep_us);
    OFFSET(evpipe_device, vectors);
    OFFSET(evpipe_device, table_mebibytes);
    OFFSET(evpipe_device, dpdk_rx_adapter);
    SIZE(evpipe_stage_shape);
    OFFSET(evpipe_stage_shape, drop_reasons);
    OFFSET(evpipe_stage_shape, counters);
    OFFSET(evpipe_stage_shape, shards);
    SIZE(evpipe_pipeline_settings);
    OFFSET(evpipe_pipeline_settings, cycles_per_packet);
    OFFSET(evpipe_pipeline_settings, window);
    OFFSET(evpipe_pipeline_settings, vector_size);
    OFFSET(evpipe_pipeline_settings, paused);
    SIZE(evpipe_hop);
    OFFSET(evpipe_hop, counters);
    OFFSET(evpipe_hop, schedule);
    OFFSET(evpipe_hop, flow_key);
    OFFSET(evpipe_hop, buckets);
    OFFSET(evpipe_hop, priority);
    OFFSET(evpipe_hop, timer_ms);
    OFFSET(evpipe_hop, single_link);
    OFFSET(evpipe_hop, splits_vectors);
    SIZE(evpipe_edge);
    OFFSET(evpipe_edge, to);
    OFFSET(evpipe_edge, priority);
    OFFSET(evpipe_edge, leaves);
    SIZE(evpipe_slot);
    OFFSET(evpipe_slot, counters);
    OFFSET(evpipe_slot, completes);
    OFFSET(evpipe_slot, changes_flow);
    SIZE(evpipe_ingress);
    OFFSET(evpipe_ingress, source);
    OFFSET(evpipe_ingress, weight);
    OFFSET(evpipe_ingress, priority);
    OFFSET(evpipe_ingress, drops);
    SIZE(evpipe_worker_progress);
    OFFSET(evpipe_worker_progress, packets);
    OFFSET(evpipe_worker_progress, turns);
    OFFSET(evpipe_worker_progress, busy_ns);
    SIZE(evpipe_traffic);
    OFFSET(evpipe_traffic, rate);
    OFFSET(evpipe_traffic, limit);
    OFFSET(evpipe_traffic, seed);
    OFFSET(evpipe_traffic, tag);
    OFFSET(evpipe_traffic, flows);
    OFFSET(evpipe_traffic, sources);
    OFFSET(evpipe_traffic, destinations);
    OFFSET(evpipe_traffic, port);
    OFFSET(evpipe_traffic, ipv6);
    return text_end(out);
}
