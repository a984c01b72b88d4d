/* Generated from dataplane/interfaces/pcap/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

#define PATH_BYTES 16385

/* A path is empty if the interface has no such file, and "-" for standard input or output. */
struct pcap_settings {
    char read_path[16385];
    char write_path[16385];
    bool loop;
};
ABI_SIZE(pcap_settings, 32771);
ABI_OFFSET(pcap_settings, write_path, 16385);
ABI_OFFSET(pcap_settings, loop, 32770);
ABI_FINGERPRINT(pcap_settings, 0x194e68ed);
