/* Converts captured packets of other link types to Ethernet frames. */
#pragma once

#include "../../core/interface/frame.h"
#include <stdbool.h>

#define LINK_ETHERNET 1

bool capture_link_supported(uint32_t link_type);
/* Returns tcpdump's name for a link type. */
const char *capture_link_name(uint32_t link_type);
/* Replaces the link-layer header with an Ethernet header. Returns false if Ethernet cannot carry the packet. */
bool capture_link_to_ethernet(uint32_t link_type, struct frame *);
