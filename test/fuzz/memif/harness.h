/* What memif's fuzz target and its threaded run share. Both are linked with --wrap=poll. */
#pragma once

#include "../../../dataplane/interfaces/memif/memif.h"

/* Starts DPDK, and creates packet_pool with a cache of `cache_size` mbufs for each thread. */
void harness_start(unsigned buffers, unsigned cache_size);

/* Opens an interface on an abstract socket that only this process uses. */
struct memif *harness_open(struct memif_settings);
const char *harness_socket(void);
