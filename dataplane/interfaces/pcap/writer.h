/* Writes packets as nanosecond pcap. */
#pragma once

#include "../../core/packet/packet.h"

struct capture_writer;

/* Replaces the file, unless it is being read. The path "-" is standard output. Returns NULL after fail(). */
struct capture_writer *capture_writer_open(const char *path);
/* Returns how many packets reached the file whole. If that is not all, errno says why. */
uint16_t capture_writer_write(struct capture_writer *, struct rte_mbuf *const *packets, uint16_t count);
void capture_writer_close(struct capture_writer *);
