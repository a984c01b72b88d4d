/* Makes Ethernet frames of what other link layers captured. */
#pragma once

#include "../../core/interface/frame.h"
#include <stdbool.h>

#define LINK_ETHERNET 1

bool capture_link_supported(uint32_t link_type);
/* The name by which tcpdump knows a link type. */
const char *capture_link_name(uint32_t link_type);
/* Puts an Ethernet header in place of the link's own. False if the record holds nothing that Ethernet can carry. */
bool capture_link_to_ethernet(uint32_t link_type, struct frame *);
