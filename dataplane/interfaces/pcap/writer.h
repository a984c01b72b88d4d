/* Writes packets as nanosecond pcap. */
#pragma once

#include "../../core/packet/packet.h"

struct capture_writer;

/*
 * Creates or truncates the file, and fails if the file is in use. The path "-" is standard output. Returns NULL after
 * fail().
 */
struct capture_writer *capture_writer_open(const char *path);
/* Returns how many packets were written completely. If that is less than `count`, errno says why. */
uint16_t capture_writer_write(struct capture_writer *, struct rte_mbuf *const *packets, uint16_t count);
void capture_writer_close(struct capture_writer *);
