/* Receives from a worker's Rx queues, and gives each packet to the backlog of the ingress entry that matches it. */
#pragma once

#include "intake.h"
#include <poll.h>

#define RX_BURST 64u

/* Returns whether any packet arrived. With `is_busy`, a queue that was empty a moment ago is not polled again. */
bool sources_poll(struct intake *, uint64_t now, bool is_busy);

/* Lists the file descriptors that signal arriving packets, and returns their number. */
nfds_t sources_list_wake_fds(const struct intake *, struct pollfd *wake_fds);
