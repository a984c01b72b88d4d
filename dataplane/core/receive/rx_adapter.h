/* Lets DPDK's Rx adapter enqueue the admitted packets. Worker 0 then has every Rx queue, and runs the adapter. */
#pragma once

#include "intake.h"

#define RX_ADAPTER_WORKER 0

int rx_adapter_start(uint8_t event_device);
/* Returns whether any packet was admitted. */
bool rx_adapter_run(struct intake *, uint64_t now);
void rx_adapter_stop(void);
void rx_adapter_write_statistics(FILE *);
