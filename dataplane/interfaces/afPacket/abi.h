/* Generated from dataplane/interfaces/afPacket/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

struct af_packet_settings {
    char device[16];
};
ABI_SIZE(af_packet_settings, 16);
