/* Generated from dataplane/stages/flows/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

#define MAX_TOP_TALKERS 100

/* The size of a flow in the table, which the planner budgets for. */
#define FLOW_BYTES 128

enum flows_counter {
    FLOWS_COUNTER_STARTED,
    FLOWS_COUNTER_ENDED,
    FLOWS_COUNTER_UNTRACKED,
    FLOWS_COUNTER_NOT_IP,
    FLOWS_COUNTER_EXPORTED,
    FLOWS_COUNTER_EXPORT_FAILED,
    FLOWS_COUNTER_COUNT
};
ABI_FINGERPRINT(flows_counter, 0x36866bae);

struct flows_settings {
    uint32_t max_flows;
    /* The enum evpipe_flow_key that assigns packets to shards. */
    uint32_t flow_key;
    uint32_t idle_ms;
    uint32_t active_ms;
    uint32_t top_talkers;
    /* The stage has a collector, so it queues records for the agent to export. */
    bool exports;
};
ABI_SIZE(flows_settings, 24);
ABI_OFFSET(flows_settings, flow_key, 4);
ABI_OFFSET(flows_settings, idle_ms, 8);
ABI_OFFSET(flows_settings, active_ms, 12);
ABI_OFFSET(flows_settings, top_talkers, 16);
ABI_OFFSET(flows_settings, exports, 20);
ABI_FINGERPRINT(flows_settings, 0x3ef6456);

enum flows_request {
    /* Returns the number of flows in the table. */
    FLOWS_REQUEST_COUNT_FLOWS,
    /* Fills an array of struct flow_record with each shard's largest flows, and returns their number. */
    FLOWS_REQUEST_READ_TOP_TALKERS,
    /* Moves queued records into an array of struct flow_record, and returns their number. */
    FLOWS_REQUEST_TAKE_RECORDS,
    /* Adds a struct flows_export_counts to the stage's counters. */
    FLOWS_REQUEST_COUNT_EXPORTS,
    /* Returns 0 if a newer stage has taken the table over. Otherwise it ranks the top talkers again, and returns 1. */
    FLOWS_REQUEST_PREPARE_END,
    /* Ends flows while the queue has room for their records, and returns the number of flows that are left. */
    FLOWS_REQUEST_END_FLOWS,
    FLOWS_REQUEST_COUNT
};
ABI_FINGERPRINT(flows_request, 0xa0df1ccf);

/* How many IPFIX records were sent, and how many could not be sent. */
struct flows_export_counts {
    uint32_t sent;
    uint32_t failed;
};
ABI_SIZE(flows_export_counts, 8);
ABI_OFFSET(flows_export_counts, failed, 4);
ABI_FINGERPRINT(flows_export_counts, 0x949d8070);

/* One endpoint of a flow, and what that endpoint sent. */
struct flow_endpoint {
    uint64_t packets;
    uint64_t bytes;
    /* An IPv4 address takes the first 4 bytes. */
    uint8_t address[16];
    uint16_t port;
    uint8_t tcp_flags;
};
ABI_SIZE(flow_endpoint, 40);
ABI_OFFSET(flow_endpoint, bytes, 8);
ABI_OFFSET(flow_endpoint, address, 16);
ABI_OFFSET(flow_endpoint, port, 32);
ABI_OFFSET(flow_endpoint, tcp_flags, 34);
ABI_FINGERPRINT(flow_endpoint, 0xe5d1ae69);

struct flow_record {
    /* The sender of the first packet that the stage saw. */
    struct flow_endpoint initiator;
    struct flow_endpoint responder;
    uint64_t first_unix_ms;
    uint64_t last_unix_ms;
    uint8_t ip_version;
    uint8_t protocol;
    /* IPFIX's flowEndReason. */
    uint8_t end_reason;
};
ABI_SIZE(flow_record, 104);
ABI_OFFSET(flow_record, responder, 40);
ABI_OFFSET(flow_record, first_unix_ms, 80);
ABI_OFFSET(flow_record, last_unix_ms, 88);
ABI_OFFSET(flow_record, ip_version, 96);
ABI_OFFSET(flow_record, protocol, 97);
ABI_OFFSET(flow_record, end_reason, 98);
ABI_FINGERPRINT(flow_record, 0xd445c87d);
