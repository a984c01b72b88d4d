/* Generated from dataplane/stages/decap/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The ports for VXLAN, and one each for Geneve and GTP-U. */
#define MAX_UDP_PORTS 6

/* What the stage found in a packet. Each result is also a counter. The stage strips the results before `other`. */
enum decap_result {
    DECAP_RESULT_VXLAN,
    DECAP_RESULT_GENEVE,
    DECAP_RESULT_GRE,
    DECAP_RESULT_GTPU,
    DECAP_RESULT_OTHER,
    DECAP_RESULT_FRAGMENT,
    DECAP_RESULT_UNSUPPORTED,
    DECAP_RESULT_DAMAGED,
    DECAP_RESULT_COUNT
};
ABI_FINGERPRINT(decap_result, 0x4ad0418b);

struct decap_port {
    uint32_t number;
    /* An enum decap_result. */
    uint32_t tunnel;
};
ABI_SIZE(decap_port, 8);
ABI_OFFSET(decap_port, tunnel, 4);
ABI_FINGERPRINT(decap_port, 0xe3b6953);

struct decap_settings {
    bool strips_gre;
    uint32_t port_count;
    /* The UDP destination ports of the tunnels to strip. */
    struct decap_port ports[6];
};
ABI_SIZE(decap_settings, 56);
ABI_OFFSET(decap_settings, port_count, 4);
ABI_OFFSET(decap_settings, ports, 8);
ABI_FINGERPRINT(decap_settings, 0xadbaa590);
