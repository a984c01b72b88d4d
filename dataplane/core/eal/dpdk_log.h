/* Keeps DPDK's log off the terminal, so that the agent decides what users see. */
#pragma once

int dpdk_log_capture(void);

/*
 * Like fail(), but appends what DPDK logged. If DPDK logged nothing, appends the text for `error`, which is an errno of
 * either sign.
 */
int fail_in_dpdk(int error, const char *format, ...) __attribute__((format(printf, 2, 3)));
