/* Keeps DPDK's log off the terminal, so that the agent decides what users see. */
#pragma once

int dpdk_log_capture(void);

/* Like fail(), followed by what DPDK logged, or else by the words for `error`, an errno of either sign. */
int fail_in_dpdk(int error, const char *format, ...) __attribute__((format(printf, 2, 3)));
