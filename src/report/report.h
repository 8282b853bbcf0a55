/* Writes this process's report file. Nothing here allocates or takes a lock of the heap's, so it
 * works in a signal handler that interrupted malloc. All of it does nothing unless a report was
 * asked for. */
#pragma once

#include "base/options.h"

enum report_reason {
    REPORT_INTERVAL,
    REPORT_SANDBOX,
    REPORT_EXIT, /* the last */
};

/* `options` must outlive the process's last report. */
void report_start(const struct options *options, char *const *arguments);

bool report_is_wanted(void);

/* The caller sees to it that the process is not confined by seccomp. */
void report_write(enum report_reason reason, struct duration background_cpu);

/* Keeps the current figures if the heap is near its largest. Programs tend to free everything
 * before they exit, which would leave the last report with nothing to say. */
void report_remember_if_peak(void);

void report_reset_in_child(void);
